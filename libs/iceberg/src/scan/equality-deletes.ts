import type { Batch } from '../columns/column';
import { bytesAt, valueAt } from '../columns/read';
import { IcebergError } from '../error';
import { groupBy } from '../group-by';
import { stringifyExactJson } from '../spec/json';
import { Content, type DataFile } from '../spec/manifest';
import type { Field } from '../spec/schema';
import type { Table } from '../table';
import type { FileTask } from './plan';
import { storedBatches } from './stored';

/** The delete files that compare the same columns. */
export interface EqualityDeletes {
  readonly fields: readonly Field[];
  readonly keySets: readonly ReadonlySet<string>[];
}

export async function equalityDeletes(table: Table, task: FileTask): Promise<EqualityDeletes[]> {
  const files = task.deletes.filter(({ content }) => content === Content.equalityDeletes);
  const groups: EqualityDeletes[] = [];
  for (const group of groupBy(files, (file) => String(file.equality_ids)).values()) {
    const fields = comparedFields(table, group[0]);
    const keySets = [];
    for (const file of group) keySets.push(await keysOf(table, file, fields));
    groups.push({ fields, keySets });
  }
  return groups;
}

export function isDeletedByValue({ fields, keySets }: EqualityDeletes, batch: Batch, row: number): boolean {
  const key = keyAt(batch, fields, row);
  return keySets.some((keys) => keys.has(key));
}

/** A column that has been dropped still counts. It gets a name that no new column has taken. */
function comparedFields(table: Table, { equality_ids: ids, file_path: path }: DataFile): Field[] {
  if (!ids?.length) throw new IcebergError('corrupt', `${path} does not say which columns it compares.`);
  return ids.map((id) => {
    const current = table.schema.fields.find((field) => field.id === id);
    if (current !== undefined) return current;
    const dropped = table.metadata.schemas
      .flatMap(({ fields }) => fields)
      .findLast((field) => field.id === id);
    if (dropped !== undefined) return { ...dropped, name: `dropped column ${id}` };
    throw new IcebergError('unsupported', `${path} deletes by field ${id}, which is not a top-level column.`);
  });
}

async function keysOf(table: Table, file: DataFile, fields: readonly Field[]): Promise<ReadonlySet<string>> {
  const cached = table.warehouse.equalityDeletes.get(file.file_path);
  if (cached !== undefined) return cached;
  const keys = new Set<string>();
  for await (const batch of storedBatches(table, file, fields)) {
    for (let row = 0; row < batch.length; row++) keys.add(keyAt(batch, fields, row));
  }
  table.warehouse.equalityDeletes.set(file.file_path, keys, keys.size);
  return keys;
}

function keyAt({ columns }: Batch, fields: readonly Field[], row: number): string {
  const values = fields.map(({ name, type }) => {
    const value = valueAt(columns[name], type, row);
    if (value === null) return null;
    if (type === 'binary') return bytesAt(columns[name], row).toString('latin1');
    return typeof value === 'object' ? stringifyExactJson(value) : String(value);
  });
  return JSON.stringify(values);
}
