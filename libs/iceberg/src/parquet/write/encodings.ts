import { isAscii, isUtf8 } from 'node:buffer';
import { bytesColumn } from '../../columns/build';
import {
  isConstant,
  lengthOf,
  widthOf,
  type BytesColumn,
  type DictionaryColumn,
  type FixedColumn,
} from '../../columns/column';
import { expandText } from '../../columns/concat';
import { IcebergError } from '../../error';
import { isDecimal, type PrimitiveType } from '../../spec/schema';
import type { Extremes } from '../statistics';
import { bitWidthOf } from './bit-packing';
import { writeDeltas } from './delta';
import { writeDeltaText } from './delta-text';
import { decimalDictionary, textDictionary } from './dictionary';
import { fixedExtremes, scalarExtremes, textExtremes } from './extremes';
import { wrongKind, type Values } from './levels';
import { compareNeighbours } from './neighbours';
import { writePlainBytes, writePlainFixed } from './plain';
import { writeRle, type SmallIntegers } from './rle';
import type { Sink } from './sink';
import { Physical, storedTypeOf } from './stored-type';

/** Parquet's numbers for them. */
export const Encoding = { plain: 0, rle: 3, deltaIntegers: 5, deltaText: 7, dictionary: 8 } as const;

const PAGE_BYTES = 1 << 20;
/** With more of a column's decimals distinct, they compress better without a dictionary. */
const MAX_DISTINCT_SHARE = 0.4;

/** How one row group's values of one column are written. It lasts until the next is chosen. */
export interface ValueWriter {
  readonly encoding: number;
  readonly extremes?: Extremes;
  readonly dictionary?: { readonly count: number; readonly write: (sink: Sink) => void };
  /** Where a page that starts at a value had best end. It may lie past the last value. */
  readonly pageEnd: (from: number) => number;
  readonly write: (sink: Sink, from: number, to: number) => void;
}

const NO_VALUES: ValueWriter = { encoding: Encoding.plain, pageEnd: () => 0, write: () => undefined };

export function chooseEncoding(values: Values | undefined, type: PrimitiveType, name: string): ValueWriter {
  if (values === undefined) return NO_VALUES;
  const isBytes = type === 'string' || type === 'binary';
  if (values.kind === 'fixed' ? isBytes || values.width !== widthOf(type) : !isBytes)
    throw wrongKind(values, name);
  if (values.kind === 'fixed') return fixedWriter(values, type, name);
  if (type === 'binary') return binaryWriter(expandText(values));
  return values.kind === 'dictionary' ? codedTextWriter(values, name) : textWriter(values, name);
}

function fixedWriter(column: FixedColumn, type: PrimitiveType, name: string): ValueWriter {
  const stored = storedTypeOf(type);
  const dictionary = type === 'boolean' ? undefined : fixedDictionary(column, stored.sizeBytes);
  const distinct = dictionary?.entries ?? column;
  const extremes = fixedExtremes(distinct, type);
  if (isDecimal(type)) checkFit(extremes, stored.sizeBytes, name);
  const values =
    isDecimal(type) && stored.sizeBytes <= 8 ? narrowed(distinct, stored.sizeBytes / 4) : distinct;
  const writePlain: ValueWriter['write'] = (sink, from, to) =>
    writePlainFixed(sink, values, stored, from, to);
  if (dictionary !== undefined)
    return dictionaryWriter(lengthOf(values), writePlain, dictionary.indices, extremes);
  const pageEnd = (from: number): number => from + Math.floor(PAGE_BYTES / stored.sizeBytes);
  if (stored.physical !== Physical.int32 && stored.physical !== Physical.int64) {
    return { encoding: Encoding.plain, extremes, pageEnd, write: writePlain };
  }
  const write: ValueWriter['write'] = (sink, from, to) =>
    writeDeltas(sink, values.words, values.width, from, to);
  return { encoding: Encoding.deltaIntegers, extremes, pageEnd, write };
}

/** For a constant, and for wide decimals that repeat, which have no encoding by differences. */
function fixedDictionary(column: FixedColumn, sizeBytes: number): ReturnType<typeof decimalDictionary> {
  const { words, width } = column;
  if (lengthOf(column) === 1) return undefined;
  if (isConstant(words, width))
    return { entries: { ...column, words: words.subarray(0, width) }, indices: 0 };
  if (sizeBytes <= 8) return undefined;
  return decimalDictionary(
    words,
    Math.floor(Math.min(MAX_DISTINCT_SHARE * lengthOf(column), PAGE_BYTES / sizeBytes)),
  );
}

function checkFit(extremes: Extremes | undefined, sizeBytes: number, name: string): void {
  if (extremes?.some((value) => BigInt.asIntN(8 * sizeBytes, value as bigint) !== value) === true) {
    throw new IcebergError('corrupt', `The column ${name} has a decimal with too many digits for its type.`);
  }
}

/** Decimals as the ints or longs that they fit in. */
function narrowed({ words }: FixedColumn, width: number): FixedColumn {
  const kept = new Int32Array((words.length / 4) * width);
  for (let from = 0, to = 0; from < words.length; from += 4) {
    for (let word = 0; word < width; word++) kept[to++] = words[from + word];
  }
  return { kind: 'fixed', width, words: kept };
}

function codedTextWriter(column: DictionaryColumn, name: string): ValueWriter {
  const { entries, indices } = textDictionary(column);
  if (entries.length > 1 && entries.reduce((sum, text) => sum + 4 + text.length, 0) > PAGE_BYTES) {
    return textWriter(expandText(column), name);
  }
  const texts = entries.map((text) => Buffer.from(text));
  const [least, greatest] = scalarExtremes(texts);
  const writePlain: ValueWriter['write'] = (sink, from, to) =>
    writePlainBytes(sink, bytesColumn(texts), from, to);
  return dictionaryWriter(texts.length, writePlain, indices, [least.toString(), greatest.toString()]);
}

function dictionaryWriter(
  count: number,
  writeEntries: ValueWriter['write'],
  indices: SmallIntegers,
  extremes: Extremes | undefined,
): ValueWriter {
  const needed = bitWidthOf(count - 1);
  // zstd finds repeats only in whole bytes, which saves more than the padding costs.
  const bits = needed <= 4 ? needed : 8 * Math.ceil(needed / 8);
  return {
    encoding: Encoding.dictionary,
    extremes,
    dictionary: { count, write: (sink) => writeEntries(sink, 0, count) },
    pageEnd: (from) => from + Math.floor((8 * PAGE_BYTES) / Math.max(bits, 1)),
    write: (sink, from, to) => {
      sink.byte(bits);
      writeRle(sink, indices, from, to, bits);
    },
  };
}

function textWriter(column: BytesColumn, name: string): ValueWriter {
  if (!isText(column)) throw new IcebergError('corrupt', `The column ${name} has text that is not UTF-8.`);
  const neighbours = compareNeighbours(column);
  return {
    encoding: Encoding.deltaText,
    extremes: textExtremes(column, neighbours),
    pageEnd: (from) => bytesPageEnd(column.offsets, from),
    write: (sink, from, to) => writeDeltaText(sink, column, neighbours.prefixes, from, to),
  };
}

/** Readers refuse a whole file for one value that is not. */
function isText({ offsets, bytes }: BytesColumn): boolean {
  const end = offsets[offsets.length - 1];
  const all = bytes.subarray(offsets[0], end);
  const isBetweenCharacters = (at: number): boolean => at === end || (bytes[at] & 0xc0) !== 0x80;
  return isAscii(all) || (isUtf8(all) && offsets.every(isBetweenCharacters));
}

function binaryWriter(column: BytesColumn): ValueWriter {
  return {
    encoding: Encoding.plain,
    pageEnd: (from) => bytesPageEnd(column.offsets, from),
    write: (sink, from, to) => writePlainBytes(sink, column, from, to),
  };
}

/** As many values as fit a page with their lengths, and at least one. */
function bytesPageEnd(offsets: Int32Array, from: number): number {
  let fitting = from + 1;
  for (let most = offsets.length - 1; fitting < most;) {
    const middle = (fitting + most + 1) >> 1;
    if (offsets[middle] - offsets[from] + 4 * (middle - from) <= PAGE_BYTES) fitting = middle;
    else most = middle - 1;
  }
  return fitting;
}
