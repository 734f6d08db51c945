import { mapColumns, type Batch, type Column } from '../columns/column';
import type { Field } from '../spec/schema';
import type { EncodedFile } from './encoder';
import { ParquetFileBuilder } from './file-builder';

/** Readers decode a row group at a time, so this bounds their memory. */
const ROW_GROUP_ROWS = 262_144;

export async function encodeParquet(batch: Batch, fields: readonly Field[]): Promise<EncodedFile> {
  const builder = new ParquetFileBuilder(fields);
  if (batch.length <= ROW_GROUP_ROWS) await builder.add(batch);
  else {
    for (let from = 0; from < batch.length; from += ROW_GROUP_ROWS) {
      const to = Math.min(from + ROW_GROUP_ROWS, batch.length);
      await builder.add(mapColumns(batch, to - from, (column) => viewOfRows(column, from, to)));
    }
  }
  return builder.finish();
}

/** Copies nothing, so its offsets need not start at 0, which the writer allows. */
function viewOfRows(column: Column, from: number, to: number): Column {
  const nulls = column.nulls?.subarray(from, to);
  switch (column.kind) {
    case 'fixed':
      return { ...column, words: column.words.subarray(from * column.width, to * column.width), nulls };
    case 'dictionary':
      return { ...column, codes: column.codes.subarray(from, to), nulls };
    default:
      return { ...column, offsets: column.offsets.subarray(from, to + 1), nulls };
  }
}
