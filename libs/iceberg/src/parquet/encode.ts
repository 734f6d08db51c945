import type { Batch } from '../columns/column';
import { viewOfRows } from '../columns/view';
import type { Field } from '../spec/schema';
import type { EncodedFile } from './encoder';
import { ParquetFileBuilder } from './file-builder';

/** Readers decode a row group at a time, so this bounds their memory. */
const ROW_GROUP_ROWS = 262_144;

export function encodeParquet(batch: Batch, fields: readonly Field[]): EncodedFile {
  const builder = new ParquetFileBuilder(fields);
  for (let from = 0; from < batch.length; from += ROW_GROUP_ROWS)
    builder.add(
      batch.length <= ROW_GROUP_ROWS
        ? batch
        : viewOfRows(batch, from, Math.min(from + ROW_GROUP_ROWS, batch.length)),
    );
  return builder.finish();
}
