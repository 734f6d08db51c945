import { dictionaryOf, numbersOf } from '../columns/read';
import { DELETED_PATH, DELETED_POSITION, POSITION_DELETE_FIELDS } from '../spec/delete-file';
import { Content, type DataFile } from '../spec/manifest';
import { canonicalPath } from '../storage/path';
import type { Table } from '../table';
import type { FileTask } from './plan';
import { storedBatches } from './stored';

/** A byte for each of the file's rows, 1 where it is deleted by position. Undefined without such deletes. */
export async function deletedPositions(table: Table, task: FileTask): Promise<Uint8Array | undefined> {
  const files = task.deletes.filter(({ content }) => content === Content.positionDeletes);
  if (files.length === 0) return undefined;
  const flags = new Uint8Array(task.file.record_count);
  for (const file of files) {
    const positions = (await positionsByPath(table, file)).get(canonicalPath(task.file.file_path));
    for (const position of positions ?? []) flags[position] = 1;
  }
  return flags;
}

async function positionsByPath(
  table: Table,
  file: DataFile,
): Promise<ReadonlyMap<string, readonly number[]>> {
  const cached = table.warehouse.positionDeletes.get(file.file_path);
  if (cached !== undefined) return cached;
  const byPath = new Map<string, number[]>();
  for await (const { columns } of storedBatches(table, file, POSITION_DELETE_FIELDS)) {
    const { codes, values } = dictionaryOf(columns[DELETED_PATH.name]);
    const lists = values.map((stored) => {
      const path = canonicalPath(table.resolve(stored));
      const list = byPath.get(path) ?? [];
      byPath.set(path, list);
      return list;
    });
    numbersOf(columns[DELETED_POSITION.name]).forEach((position, row) => lists[codes[row]].push(position));
  }
  table.warehouse.positionDeletes.set(file.file_path, byPath, file.record_count);
  return byPath;
}
