import type { Batch } from '../columns/column';
import { IcebergError } from '../error';
import { openSource } from '../parquet/source';
import type { DataFile } from '../spec/manifest';
import { isList, type Field } from '../spec/schema';
import type { Table } from '../table';

/** Every row of a data or delete file, in order, with at least the given columns. */
export async function* storedBatches(
  table: Table,
  file: DataFile,
  fields: readonly Field[],
): AsyncGenerator<Batch> {
  const { batches, storage, codec } = table.warehouse;
  const cached = batches.get(file.file_path);
  if (
    cached !== undefined &&
    fields.every((field) => field.name in cached.columns && isUnchanged(table, field))
  ) {
    yield cached;
    return;
  }
  if (file.file_format.toUpperCase() !== 'PARQUET') {
    throw new IcebergError('unsupported', `${file.file_path} is ${file.file_format}; only Parquet is read.`);
  }
  const source = await openSource(storage, file.file_path, file.file_size_in_bytes);
  yield* codec.decode(source, fields, file.file_path);
}

/** Cached columns go by name, which is safe only while the name has never meant anything else. */
function isUnchanged({ metadata }: Table, { id, name, type }: Field): boolean {
  return metadata.schemas.every(({ fields }) =>
    fields.every((old) => old.name !== name || (old.id === id && (isList(type) || old.type === type))),
  );
}
