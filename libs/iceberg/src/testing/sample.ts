import { batchOf } from '../columns/build';
import { rowsOf } from '../columns/read';
import type { Filter } from '../scan/filter';
import { scanTable } from '../scan/read';
import type { DataFile } from '../spec/manifest';
import type { TableCreation } from '../spec/metadata';
import type { Field, Value } from '../spec/schema';
import type { Table } from '../table';
import { commit } from '../transaction/commit';
import type { Change } from '../transaction/snapshot';
import { writeDataFiles } from '../write/data-files';

export type Row = Record<string, Value>;

export const MICROS_PER_DAY = 86_400_000_000;
/** 2024-10-04. */
export const FIRST_DAY = 20_000;

export const FIELDS: readonly Field[] = [
  { id: 1, name: 'id', required: true, type: 'long' },
  { id: 2, name: 'symbol', required: true, type: 'string' },
  { id: 3, name: 'time', required: true, type: 'timestamptz' },
  { id: 4, name: 'price', required: false, type: 'decimal(24, 12)' },
  { id: 5, name: 'note', required: false, type: 'string' },
  {
    id: 6,
    name: 'tags',
    required: true,
    type: { type: 'list', 'element-id': 7, element: 'string', 'element-required': true },
  },
];

const BY_DAY = { 'source-id': 3, 'field-id': 1000, name: 'time_day', transform: 'day' };
const BY_SYMBOL = { 'source-id': 2, 'field-id': 1001, name: 'symbol', transform: 'identity' };

export const Spec = { dayAndSymbol: 0, day: 1, none: 2 } as const;

export const CREATION: TableCreation = {
  schema: { type: 'struct', 'schema-id': 0, fields: FIELDS },
  specs: [
    { 'spec-id': Spec.dayAndSymbol, fields: [BY_DAY, BY_SYMBOL] },
    { 'spec-id': Spec.day, fields: [BY_DAY] },
    { 'spec-id': Spec.none, fields: [] },
  ],
  properties: { owner: 'tests' },
};

export function row(id: number, changes: Row = {}): Row {
  const time = FIRST_DAY * MICROS_PER_DAY + id;
  return { id, symbol: 'BTC', time, price: BigInt(id) * 10n ** 12n + 1n, note: null, tags: [], ...changes };
}

export function rows(ids: readonly number[], changes: Row = {}): Row[] {
  return ids.map((id) => row(id, changes));
}

export function write(table: Table, some: readonly Row[], specId?: number): Promise<DataFile[]> {
  return writeDataFiles(table, batchOf(some, table.schema.fields), { specId });
}

export async function apply(table: Table, change: Change): Promise<Table> {
  const changed = await commit(table, () => change);
  if (changed === undefined) throw new Error('The commit gave up.');
  return changed;
}

export async function append(table: Table, some: readonly Row[], specId?: number): Promise<Table> {
  return apply(table, { add: await write(table, some, specId) });
}

/** The matching rows, by id. */
export async function readRows(table: Table, filter?: Filter): Promise<Row[]> {
  const all: Row[] = [];
  for await (const batch of scanTable(table, { filter })) all.push(...rowsOf(batch, table.schema.fields));
  return all.sort((a, b) => Number(a.id) - Number(b.id));
}

export async function readIds(table: Table, filter?: Filter): Promise<Value[]> {
  return (await readRows(table, filter)).map(({ id }) => id);
}
