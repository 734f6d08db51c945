import { randomUUID } from 'node:crypto';
import { batchOf } from '../columns/build';
import { DELETED_PATH, POSITION_DELETE_FIELDS } from '../spec/delete-file';
import { Content, type DataFile } from '../spec/manifest';
import type { Field } from '../spec/schema';
import type { Table } from '../table';
import type { Row } from './sample';

type Place = Pick<DataFile, 'spec_id' | 'partition'>;

/** Deletes rows of data files in one partition. As other engines do, it leaves the path's bounds whole. */
export async function positionDeletes(table: Table, ...deleted: [DataFile, number][]): Promise<DataFile> {
  const rows = deleted.map(([file, pos]) => ({ file_path: file.file_path, pos }));
  const paths = rows.map(({ file_path: path }) => path).sort();
  const [lower, upper] = [paths[0], paths[paths.length - 1]].map((path) => [
    { key: DELETED_PATH.id, value: Buffer.from(path) },
  ]);
  const file = await deleteFile(table, Content.positionDeletes, deleted[0][0], rows, POSITION_DELETE_FIELDS);
  return { ...file, lower_bounds: lower, upper_bounds: upper };
}

/** Deletes the rows that equal one of these in the columns that they have. */
export async function equalityDeletes(table: Table, place: Place, rows: readonly Row[]): Promise<DataFile> {
  const fields = Object.keys(rows[0]).map((name) => table.field(name));
  const file = await deleteFile(table, Content.equalityDeletes, place, rows, fields);
  return { ...file, equality_ids: fields.map(({ id }) => id) };
}

async function deleteFile(
  table: Table,
  content: number,
  place: Place,
  rows: readonly Row[],
  fields: readonly Field[],
): Promise<DataFile> {
  const { bytes, statistics } = await table.warehouse.codec.encode(batchOf(rows, fields), fields);
  const path = `${table.location}/data/${randomUUID()}-deletes.parquet`;
  await table.warehouse.storage.write(path, bytes);
  return {
    content,
    file_path: path,
    file_format: 'PARQUET',
    spec_id: place.spec_id,
    partition: place.partition,
    record_count: rows.length,
    file_size_in_bytes: bytes.length,
    ...statistics,
  };
}
