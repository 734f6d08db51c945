import {
  columnBounds,
  concatBatches,
  numbersOf,
  planFiles,
  readFile,
  rowsWhere,
  takeRows,
  type Batch,
  type FileTask,
  type Filter,
  type Table,
} from '@tickberg/iceberg';

const PAGE_ROWS = 10_000;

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
  isReversed: boolean = false,
): AsyncGenerator<Batch> {
  const groups = overlappingGroups(table, await planFiles(table, { filter }), orderBy[0]);
  for (const tasks of isReversed ? groups.reverse() : groups) {
    const parts: Batch[] = [];
    for (const task of tasks) for await (const part of readFile(table, task, { filter })) parts.push(part);
    if (parts.length === 0) continue;
    const batch = concatBatches(parts);
    const keys = orderBy.map((name) => numbersOf(batch.columns[name]));
    const rows = rowsWhere(batch.length, () => true).sort((a, b) => {
      // A null is NaN, which decides nothing.
      for (const key of keys) if (key[a] < key[b] || key[a] > key[b]) return key[a] - key[b];
      return a - b;
    });
    const pageRows = isReversed ? rows.length : PAGE_ROWS;
    for (let start = 0; start < rows.length; start += pageRows)
      yield takeRows(batch, rows.subarray(start, start + pageRows));
  }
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
