import type { Batch } from '../columns/column';
import { concatBatches } from '../columns/concat';
import { dictionaryOf } from '../columns/read';
import { IcebergError } from '../error';
import { deleteIndexOf } from '../scan/plan';
import { storedBatches } from '../scan/stored';
import { DELETED_PATH, POSITION_DELETE_FIELDS, referencedPath } from '../spec/delete-file';
import { Content, type DataFile } from '../spec/manifest';
import type { Table } from '../table';

/** A file that is replaced from what `base` held would bring back the rows that were deleted from it since. */
export async function refuseNewDeletes(
  base: Table,
  current: Table,
  removed: readonly DataFile[],
): Promise<void> {
  if (removed.length === 0 || current.sequenceNumber === base.sequenceNumber) return;
  const index = await deleteIndexOf(current, base.sequenceNumber);
  const hit = removed.find((file) => file.content === Content.data && index.deletesFor(file, 0).length > 0);
  if (hit === undefined) return;
  throw new IcebergError(
    'conflict',
    `Another writer has deleted rows from ${hit.file_path}, which was to go.`,
  );
}

/** The removed files, and the delete files that are about nothing else. */
export async function withOwnDeletes(table: Table, removed: readonly DataFile[]): Promise<DataFile[]> {
  if (removed.length === 0) return [];
  const index = await deleteIndexOf(table, -1);
  const own = removed
    .flatMap((file) => index.deletesFor(file, 0))
    .filter((file) => referencedPath(file) !== undefined);
  return [...new Map([...removed, ...own].map((file) => [file.file_path, file])).values()];
}

/** Position deletes name their data files, so in a copied or moved table they have to be written again. */
export async function relocatePositionDeletes(table: Table, file: DataFile): Promise<DataFile> {
  const parts: Batch[] = [];
  for await (const { length, columns } of storedBatches(table, file, POSITION_DELETE_FIELDS)) {
    const stored = dictionaryOf(columns[DELETED_PATH.name]);
    const paths = { ...stored, values: stored.values.map((path) => table.resolve(path)) };
    parts.push({ length, columns: { ...columns, [DELETED_PATH.name]: paths } });
  }
  if (parts.length === 0) return file;
  const { bytes, statistics } = await table.warehouse.codec.encode(
    concatBatches(parts),
    POSITION_DELETE_FIELDS,
  );
  const path = `${table.location}/data/${table.warehouse.chance.uuid()}-deletes.parquet`;
  await table.warehouse.storage.write(path, bytes);
  const referenced = referencedPath(file);
  return {
    content: file.content,
    file_path: path,
    file_format: 'PARQUET',
    spec_id: file.spec_id,
    partition: file.partition,
    record_count: file.record_count,
    file_size_in_bytes: bytes.length,
    referenced_data_file: referenced && table.resolve(referenced),
    ...statistics,
  };
}
