import { shortenLowerBound, shortenUpperBound } from '../../spec/bounds';
import type { Field, Scalar } from '../../spec/schema';
import { HINT_KEY } from '../schema-hint';
import type { ColumnSummary } from '../statistics';
import { arrowSchemaOf } from './arrow-schema';
import { Encoding } from './encodings';
import { PageType, type WrittenPages } from './pages';
import { elementTypeOf, pathOf, schemaElements } from './schema';
import { Sink } from './sink';
import { Physical, storedTypeOf, type StoredType } from './stored-type';
import { binary, bool, i32, i64, list, struct, writeThrift, type Thrift } from './thrift';

// The field ids here are those of parquet.thrift, in the Parquet format's specification.

export const MAGIC = Buffer.from('PAR1');
/** Readers parse this as a name and a version, to look up the faults of known writers. */
const CREATED_BY = 'tickberg version 0.1.0';
/** Enough for a whole UUID. */
const BOUND_CHARACTERS = 64;
const TYPE_DEFINED_ORDER = struct({ 1: struct({}) });

/** One row group's part of one column. */
export interface Chunk extends ColumnSummary {
  readonly field: Field;
  readonly fileOffset: number;
  readonly entryCount: number;
  readonly encoding: number;
  readonly codec: number;
  readonly pages: WrittenPages;
}

const footer = new Sink();

/** All that follows the row groups. It lasts until the next call. `isCoded` is as for `arrowSchemaOf`. */
export function encodeFooter(
  fields: readonly Field[],
  isCoded: readonly boolean[],
  rowGroups: readonly Thrift[],
  rowCount: number,
): Uint8Array {
  const metadata = struct({
    1: i32(1), // version
    2: list(schemaElements(fields)),
    3: i64(rowCount),
    4: list(rowGroups),
    5: list([struct({ 1: binary(HINT_KEY), 2: binary(arrowSchemaOf(fields, isCoded)) })]),
    6: binary(CREATED_BY),
    7: list(fields.map(() => TYPE_DEFINED_ORDER)),
  });
  writeThrift(footer.clear(), metadata);
  footer.int32(footer.length);
  footer.append(MAGIC);
  return footer.written;
}

export function rowGroupMetadata(chunks: readonly Chunk[], rowCount: number): Thrift {
  return struct({
    1: list(chunks.map((chunk) => struct({ 2: i64(0), 3: chunkMetadata(chunk) }))),
    2: i64(chunks.reduce((sum, { pages }) => sum + pages.uncompressedBytes, 0)),
    3: i64(rowCount),
    5: i64(chunks[0].fileOffset),
    6: i64(chunks.reduce((sum, { pages }) => sum + pages.compressedBytes, 0)),
  });
}

function chunkMetadata(chunk: Chunk): Thrift {
  const { field, fileOffset, encoding, pages } = chunk;
  const stored = storedTypeOf(elementTypeOf(field.type));
  const hasDictionary = encoding === Encoding.dictionary;
  const dataPages = pageCount(PageType.data, encoding, pages.dataPageCount);
  return struct({
    1: i32(stored.physical),
    2: list([...(hasDictionary ? [Encoding.plain] : []), Encoding.rle, encoding].map(i32)),
    3: list(pathOf(field).map(binary)),
    4: i32(chunk.codec),
    5: i64(chunk.entryCount),
    6: i64(pages.uncompressedBytes),
    7: i64(pages.compressedBytes),
    9: i64(fileOffset + pages.dictionaryBytes), // the first data page
    11: hasDictionary ? i64(fileOffset) : undefined, // the dictionary page
    12: chunkStatistics(chunk, stored),
    // These tell a reader that the dictionary has every value, so that it can filter by that alone.
    13: hasDictionary ? list([pageCount(PageType.dictionary, Encoding.plain, 1), dataPages]) : undefined,
  });
}

function pageCount(pageType: number, encoding: number, count: number): Thrift {
  return struct({ 1: i32(pageType), 2: i32(encoding), 3: i32(count) });
}

function chunkStatistics({ nullCount, extremes }: ColumnSummary, stored: StoredType): Thrift {
  const [least, greatest] = extremes ?? [];
  const lower = typeof least === 'string' ? shortenLowerBound(least, BOUND_CHARACTERS) : least;
  const upper = typeof greatest === 'string' ? shortenUpperBound(greatest, BOUND_CHARACTERS) : greatest;
  if (lower === undefined || upper === undefined) return struct({ 3: i64(nullCount) });
  return struct({
    3: i64(nullCount),
    5: binary(plainValue(upper, stored)),
    6: binary(plainValue(lower, stored)),
    7: bool(upper === greatest), // is_max_value_exact
    8: bool(lower === least), // is_min_value_exact
  });
}

function plainValue(value: Scalar, { physical, sizeBytes }: StoredType): Uint8Array | string {
  if (typeof value === 'string' || typeof value === 'object') return value;
  const bytes = Buffer.allocUnsafe(16);
  if (physical === Physical.float) bytes.writeFloatLE(Number(value));
  else if (physical === Physical.double) bytes.writeDoubleLE(Number(value));
  else {
    bytes.writeBigInt64LE(BigInt.asIntN(64, BigInt(value)));
    bytes.writeBigInt64LE(BigInt(value) >> 64n, 8);
  }
  const littleEndian = bytes.subarray(0, sizeBytes);
  return physical === Physical.fixedBytes ? littleEndian.reverse() : littleEndian;
}
