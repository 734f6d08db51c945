import { lengthOf, type Batch } from '../../columns/column';
import type { Field } from '../../spec/schema';
import type { ColumnSummary } from '../statistics';
import type { Compression } from './compression';
import { chooseEncoding } from './encodings';
import { rowGroupMetadata, type Chunk } from './footer';
import { nullCountOf, withLevels } from './levels';
import { writePages } from './pages';
import { elementTypeOf } from './schema';
import { Sink } from './sink';
import { flattened, type Thrift } from './thrift';

export interface RowGroup {
  readonly bytes: Uint8Array;
  /** Its entry in the footer. */
  readonly metadata: Thrift;
  /** One for each field. */
  readonly columns: readonly (ColumnSummary & { readonly encoding: number })[];
}

const out = new Sink();

/** Encodes one or more rows, for the place `fileOffset` in a file. The result holds nothing of the batch. */
export function encodeRowGroup(
  batch: Batch,
  fields: readonly Field[],
  fileOffset: number,
  compression: Compression,
): RowGroup {
  out.clear();
  const chunks = fields.map((field) => writeChunk(batch, field, fileOffset + out.length, compression));
  const bytes = new Uint8Array(out.written);
  return { bytes, metadata: flattened(rowGroupMetadata(chunks, batch.length), out), columns: chunks };
}

function writeChunk(batch: Batch, field: Field, fileOffset: number, compression: Compression): Chunk {
  const { name, type } = field;
  if (!(name in batch.columns) || lengthOf(batch.columns[name]) !== batch.length) {
    throw new TypeError(`The batch does not have ${batch.length} rows of the column ${name}.`);
  }
  const leveled = withLevels(batch.columns[name], field);
  const { values, entryCount } = leveled;
  const writer = chooseEncoding(values, elementTypeOf(type), name);
  return {
    field,
    fileOffset,
    entryCount,
    nullCount: nullCountOf(leveled),
    extremes: writer.extremes,
    encoding: writer.encoding,
    codec: compression.codec,
    pages: writePages(out, leveled, writer, compression),
  };
}
