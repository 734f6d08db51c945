import { cachedBytesOf } from '../batch-cache';
import type { Batch } from '../columns/column';
import { IcebergError } from '../error';
import { openSource } from '../parquet/source';
import type { DataFile } from '../spec/manifest';
import { isList, type Field } from '../spec/schema';
import type { Table } from '../table';
import { filterRows, withTested, type Condition } from './filter';

/** A file of more rows is never kept decoded: a filter saves more there. */
const MAX_KEPT_ROWS = 32_768;

/** These fields of a data or delete file's rows, or of those that meet the conditions, in order. */
export async function* storedBatches(
  table: Table,
  file: DataFile,
  fields: readonly Field[],
  conditions: readonly Condition[] = [],
): AsyncGenerator<Batch> {
  const { batches, storage, codec } = table.warehouse;
  const cached = batches.get(file.file_path);
  if (
    cached !== undefined &&
    withTested(fields, conditions).every((field) => field.name in cached.columns && isUnchanged(table, field))
  ) {
    yield filterRows(cached, fields, conditions);
    return;
  }
  if (file.file_format.toUpperCase() !== 'PARQUET') {
    throw new IcebergError('unsupported', `${file.file_path} is ${file.file_format}; only Parquet is read.`);
  }
  const source = await openSource(storage, file.file_path, file.file_size_in_bytes);
  yield* codec.decode(source, fields, file.file_path, conditions);
}

/** The same, but a small file stays decoded for the next time. */
export async function* keptBatches(
  table: Table,
  file: DataFile,
  fields: readonly Field[],
  conditions: readonly Condition[] = [],
): AsyncGenerator<Batch> {
  if (file.record_count > MAX_KEPT_ROWS) {
    yield* storedBatches(table, file, fields, conditions);
    return;
  }
  const { decodedFiles } = table.warehouse;
  const needed = withTested(fields, conditions);
  const key = JSON.stringify([file.file_path, needed.map(({ id, name, type }) => [id, name, type])]);
  let batches = decodedFiles.get(key);
  if (batches === undefined) {
    const decoded: Batch[] = [];
    for await (const batch of storedBatches(table, file, needed)) decoded.push(batch);
    const bytes = decoded.reduce((sum, batch) => sum + cachedBytesOf(batch), key.length);
    decodedFiles.set(key, (batches = decoded), bytes);
  }
  for (const batch of batches) yield filterRows(batch, fields, conditions);
}

/** Cached columns go by name, which is safe only while the name has never meant anything else. */
function isUnchanged({ metadata }: Table, { id, name, type }: Field): boolean {
  return metadata.schemas.every(({ fields }) =>
    fields.every((old) => old.name !== name || (old.id === id && (isList(type) || old.type === type))),
  );
}
