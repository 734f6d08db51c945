import {
  concatBatches,
  numbersOf,
  planFiles,
  readFile,
  rowsBetween,
  takeRows,
  textAt,
  viewOfRows,
  type Batch,
  type Column,
  type FileTask,
  type Filter,
  type Table,
} from '@tickberg/iceberg';
import { rangeOfFile } from '@tickberg/lakehouse';
import { compareValues, type Reading } from './listing';

/** Few enough that a page's printed rows die young, which costs the collector nothing. */
const PAGE_ROWS = 1000;
/** Files that overlap are read in slices of time once they hold more rows than this, or many more than are expected. */
const MAX_SLICE_ROWS = 500_000;
const MIN_SLICED_ROWS = 32_768;

export interface ScanOptions extends Reading {
  readonly keepsFiles?: boolean;
}

/** Matching rows sorted by a time, and then by whole-number or text columns. Memory holds a slice of time at once. */
export async function* scanInOrder(
  table: Table,
  filter: Filter,
  orderBy: readonly string[],
  options: ScanOptions = {},
): AsyncGenerator<Batch> {
  const { isDescending = false, keepsFiles = false } = options;
  const [time] = orderBy;
  const groups = overlappingGroups(table, await planFiles(table, { filter }), time);
  for (const tasks of isDescending ? groups.reverse() : groups) {
    for (const slice of await slicesOf(table, tasks, filter, time, options)) {
      const parts: Batch[] = [];
      for (const task of slice.tasks)
        for await (const part of readFile(table, task, { filter: slice.filter, keepsFiles }))
          parts.push(part);
      if (parts.length > 0) yield* inOrder(parts, orderBy, isDescending);
    }
  }
}

function* inOrder(
  parts: readonly Batch[],
  orderBy: readonly string[],
  isDescending: boolean,
): Generator<Batch> {
  const comparers: ((a: number, b: number) => number)[] = [];
  const order = (a: number, b: number): number => {
    for (let index = 0; index < orderBy.length; index++) {
      // A column is joined only when a tie first needs it.
      const found = (comparers[index] ??= comparerOf(joined(parts, orderBy[index])))(a, b);
      if (found !== 0) return isDescending ? -found : found;
    }
    return a - b;
  };
  const rows = rowsBetween(
    0,
    parts.reduce((sum, { length }) => sum + length, 0),
  );
  // One market's rows are mostly stored in order, and then need no copy.
  if (rows.every((row) => row === 0 || order(row - 1, row) < 0)) {
    for (const part of parts) {
      for (let start = 0; start < part.length; start += PAGE_ROWS)
        yield viewOfRows(part, start, Math.min(start + PAGE_ROWS, part.length));
    }
    return;
  }
  const batch = concatBatches(parts);
  rows.sort(order);
  for (let start = 0; start < rows.length; start += PAGE_ROWS)
    yield takeRows(batch, rows.subarray(start, start + PAGE_ROWS));
}

function joined(parts: readonly Batch[], name: string): Column {
  return concatBatches(parts.map(({ length, columns }) => ({ length, columns: { key: columns[name] } })))
    .columns.key;
}

function comparerOf(column: Column): (a: number, b: number) => number {
  if (column.kind !== 'fixed') return (a, b) => compareValues(textAt(column, a), textAt(column, b));
  const numbers = numbersOf(column);
  const key =
    column.nulls === undefined ? numbers : numbers.map((each) => (Number.isNaN(each) ? -Infinity : each));
  return (a, b) => (key[a] === key[b] ? 0 : key[a] - key[b]);
}

interface Slice {
  readonly tasks: readonly FileTask[];
  readonly filter: Filter;
}

/** Slices grow from the expected size, so a page of a busy hour costs one column of that hour and little more. */
async function slicesOf(
  table: Table,
  tasks: readonly FileTask[],
  filter: Filter,
  time: string,
  { limit, expectedRows = limit ?? MAX_SLICE_ROWS, isDescending }: Reading,
): Promise<Slice[]> {
  const stored = tasks.reduce((sum, { file }) => sum + file.record_count, 0);
  let sliceRows = Math.min(expectedRows, MAX_SLICE_ROWS);
  if (stored <= Math.max(MIN_SLICED_ROWS, sliceRows)) return [{ tasks, filter }];
  let count = 0;
  const all = new Float64Array(stored);
  for (const task of tasks) {
    for await (const { length, columns } of readFile(table, task, { columns: [time], filter })) {
      all.set(numbersOf(columns[time]), count);
      count += length;
    }
  }
  const times = all.subarray(0, count);
  if (times.some((each, row) => each < times[row - 1])) times.sort();
  if (isDescending === true) times.reverse();
  const slices: Slice[] = [];
  for (
    let start = 0, end: number;
    start < count;
    start = end, sliceRows = Math.min(4 * sliceRows, MAX_SLICE_ROWS)
  ) {
    for (end = Math.min(count, start + sliceRows); end < count && times[end] === times[end - 1];) end++;
    const [min, max] = [times[start], times[end - 1]].sort((a, b) => a - b);
    const holdsSome = (task: FileTask): boolean => {
      const [lower, upper] = boundsOf(table, task, time);
      return lower <= max && min <= upper;
    };
    slices.push({ tasks: tasks.filter(holdsSome), filter: { ...filter, [time]: { min, max } } });
  }
  return slices;
}

/** Oldest first. No stretch of `unitMicros` is in two groups. */
export function overlappingGroups(
  table: Table,
  tasks: readonly FileTask[],
  time: string,
  unitMicros: number = 1,
): FileTask[][] {
  const bounded = tasks.map((task) => {
    const [lower, upper] = boundsOf(table, task, time).map((micros) => Math.floor(micros / unitMicros));
    return { task, lower, upper };
  });
  const groups: FileTask[][] = [];
  let reach = -Infinity;
  for (const { task, lower, upper } of bounded.sort((a, b) => compareValues(a.lower, b.lower))) {
    if (groups.length === 0 || lower > reach) groups.push([]);
    groups[groups.length - 1].push(task);
    reach = Math.max(reach, upper);
  }
  return groups;
}

export function boundsOf(table: Table, { file }: FileTask, column: string): [number, number] {
  const { min, max } = rangeOfFile(table, file, { time: column });
  return [min, max];
}
