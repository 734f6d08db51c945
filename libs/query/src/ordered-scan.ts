import {
  columnBounds,
  concatBatches,
  numbersOf,
  planFiles,
  readFile,
  rowsWhere,
  takeRows,
  viewOfRows,
  type Batch,
  type FileTask,
  type Filter,
  type Table,
} from '@tickberg/iceberg';

/** Few enough that a page's printed rows die young, which costs the collector nothing. */
const PAGE_ROWS = 1000;

/** `toMicros` is exclusive. */
export interface TimeRange {
  readonly fromMicros?: number | undefined;
  readonly toMicros?: number | undefined;
}

export function inRange(
  { fromMicros, toMicros }: TimeRange,
  unit: (micros: number) => number = (micros) => micros,
): Filter[string] {
  if (fromMicros === undefined && toMicros === undefined) return undefined;
  return {
    min: fromMicros === undefined ? undefined : unit(fromMicros),
    max: toMicros === undefined ? undefined : unit(toMicros - 1),
  };
}

/**
 * Matching rows sorted by whole-number columns. Only files that overlap in the first of them are in memory
 * together. `isReversed` gives those groups last to first, each still sorted.
 */
export async function* scanInOrder(
  table: Table,
  filter: Filter,
  orderBy: readonly string[],
  {
    isReversed = false,
    keepsFiles = false,
  }: { readonly isReversed?: boolean; readonly keepsFiles?: boolean } = {},
): AsyncGenerator<Batch> {
  const groups = overlappingGroups(table, await planFiles(table, { filter }), orderBy[0]);
  for (const tasks of isReversed ? groups.reverse() : groups) {
    const parts: Batch[] = [];
    for (const task of tasks)
      for await (const part of readFile(table, task, { filter, keepsFiles })) parts.push(part);
    if (parts.length === 0) continue;
    const keys = orderBy.map((name) => keyOf(parts, name));
    const order = (a: number, b: number): number => {
      // A null is NaN, which decides nothing.
      for (const key of keys) if (key[a] < key[b] || key[a] > key[b]) return key[a] - key[b];
      return a - b;
    };
    // One market's rows are mostly stored in order, and then need no copy.
    if (!isReversed && keys[0].every((_, row) => row === 0 || order(row - 1, row) < 0)) {
      for (const part of parts) {
        for (let start = 0; start < part.length; start += PAGE_ROWS)
          yield viewOfRows(part, start, Math.min(start + PAGE_ROWS, part.length));
      }
      continue;
    }
    const batch = concatBatches(parts);
    const rows = rowsWhere(batch.length, () => true).sort(order);
    const pageRows = isReversed ? rows.length : PAGE_ROWS;
    for (let start = 0; start < rows.length; start += pageRows)
      yield takeRows(batch, rows.subarray(start, start + pageRows));
  }
}

function keyOf(parts: readonly Batch[], name: string): Float64Array {
  const narrowed = parts.map(({ length, columns }) => ({ length, columns: { key: columns[name] } }));
  return numbersOf(concatBatches(narrowed).columns.key);
}

function overlappingGroups(table: Table, tasks: readonly FileTask[], column: string): FileTask[][] {
  const bounded = tasks.map((task) => {
    const [lower = -Infinity, upper = Infinity] = columnBounds(task.file, table.field(column));
    return { task, lower: Number(lower), upper: Number(upper) };
  });
  const groups: FileTask[][] = [];
  let reach = -Infinity;
  for (const { task, lower, upper } of bounded.sort((a, b) => a.lower - b.lower)) {
    if (groups.length === 0 || lower > reach) groups.push([]);
    groups[groups.length - 1].push(task);
    reach = Math.max(reach, upper);
  }
  return groups;
}

export async function* mapPages<From, To>(
  pages: AsyncIterable<From>,
  map: (page: From) => To,
): AsyncGenerator<To> {
  for await (const page of pages) yield map(page);
}

/** A filter's condition for one value, or for any when there is none. */
export function only(value: string | undefined): Filter[string] {
  return value === undefined ? undefined : [value];
}
