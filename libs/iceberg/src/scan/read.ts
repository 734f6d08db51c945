import type { Batch, Column } from '../columns/column';
import { rowsWhere, takeRows } from '../columns/take';
import { Content } from '../spec/manifest';
import type { Field } from '../spec/schema';
import type { Table } from '../table';
import { equalityDeletes, isDeletedByValue } from './equality-deletes';
import { conditionsOf, filterRows, withTested, type Filter } from './filter';
import { planFiles, type FileTask } from './plan';
import { deletedPositions } from './position-deletes';
import { keptBatches, storedBatches } from './stored';

export interface ReadOptions<Name extends string> {
  /** Every column when left out. */
  readonly columns?: readonly Name[];
  readonly filter?: Filter;
  /** Keeps small files decoded, within a bound, for a read that is likely to be repeated. */
  readonly keepsFiles?: boolean;
}

/** The table's matching rows, in no promised order. No batch is empty. */
export async function* scanTable<Name extends string = string>(
  table: Table,
  options: ReadOptions<Name> = {},
): AsyncGenerator<Batch<Name>> {
  for (const task of await planFiles(table, options)) yield* readFile(table, task, options);
}

/** A file's matching rows that have not been deleted, in the file's order. No batch is empty. */
export async function* readFile<Name extends string = string>(
  table: Table,
  task: FileTask,
  { columns, filter = {}, keepsFiles = false }: ReadOptions<Name> = {},
): AsyncGenerator<Batch<Name>> {
  const fields = columns?.map((name) => table.field(name)) ?? table.schema.fields;
  const conditions = conditionsOf(filter, (name) => table.field(name));
  if (task.deletes.length === 0) {
    for await (const batch of (keepsFiles ? keptBatches : storedBatches)(
      table,
      task.file,
      fields,
      conditions,
    ))
      if (batch.length > 0) yield batch;
    return;
  }
  // Deletes go by position, so they come before the filter.
  for await (const live of liveBatches(table, task, withTested(fields, conditions))) {
    const batch = filterRows(live, fields, conditions);
    if (batch.length > 0) yield batch;
  }
}

/** How many rows `readFile` gives without a filter. The data file is opened only for equality deletes. */
export async function liveRowCount(table: Table, task: FileTask): Promise<number> {
  if (task.deletes.every(({ content }) => content === Content.positionDeletes)) {
    const deleted = await deletedPositions(table, task);
    return task.file.record_count - (deleted?.reduce((sum, flag) => sum + flag, 0) ?? 0);
  }
  let count = 0;
  for await (const { length } of liveBatches(table, task, [])) count += length;
  return count;
}

async function* liveBatches(table: Table, task: FileTask, fields: readonly Field[]): AsyncGenerator<Batch> {
  const [byPosition, byValue] = await Promise.all([
    deletedPositions(table, task),
    equalityDeletes(table, task),
  ]);
  const needed = new Map(
    [...fields, ...byValue.flatMap((group) => group.fields)].map((field) => [field.id, field]),
  );
  const names = fields.map(({ name }) => name);
  let firstPosition = 0;
  for await (const stored of storedBatches(table, task.file, [...needed.values()])) {
    const isLive = (row: number): boolean =>
      byPosition?.[firstPosition + row] !== 1 &&
      !byValue.some((group) => isDeletedByValue(group, stored, row));
    const batch = project(stored, names);
    yield takeRows(batch, rowsWhere(batch.length, isLive));
    firstPosition += stored.length;
  }
}

function project(batch: Batch, names: readonly string[]): Batch {
  const columns: Record<string, Column> = {};
  for (const name of names) columns[name] = batch.columns[name];
  return { length: batch.length, columns };
}
