import type { Batch, Column } from '../columns/column';
import { dictionaryOf, numbersOf, textAt } from '../columns/read';
import { takeRows } from '../columns/take';
import { compareScalars } from '../spec/bounds';

/** A row's place in an order of text and whole-number columns. Null comes first. */
export type SortKey = readonly (string | number)[];

export function compareKeys(a: SortKey, b: SortKey): number {
  for (let at = 0; at < a.length; at++) if (a[at] !== b[at]) return compareScalars(a[at], b[at]);
  return 0;
}

/** Gives any row's key. */
export function keysOf({ columns }: Batch, sortBy: readonly string[]): (row: number) => SortKey {
  const parts = sortBy.map((name): ((row: number) => string | number) => {
    const column = columns[name];
    if (column.kind !== 'fixed') return (row) => textAt(column, row);
    const numbers = ranksOf(column);
    return (row) => numbers[row];
  });
  return (row) => parts.map((part) => part(row));
}

export function sortBatch(batch: Batch, sortBy: readonly string[]): Batch {
  const keys = sortBy.map((name) => ranksOf(batch.columns[name]));
  // An Array's sort, unlike a typed array's, is quick on stretches that are already in order.
  const rows = Array.from({ length: batch.length }, (_, row) => row).sort((a, b) => {
    for (const key of keys) if (key[a] !== key[b]) return key[a] < key[b] ? -1 : 1;
    return 0;
  });
  return takeRows(batch, Int32Array.from(rows));
}

/** Numbers that sort as the column's values do. */
function ranksOf(column: Column): Float64Array {
  if (column.kind === 'fixed') {
    const numbers = numbersOf(column);
    return column.nulls === undefined ? numbers : numbers.map((n) => (Number.isNaN(n) ? -Infinity : n));
  }
  const { codes, values, nulls } = dictionaryOf(column);
  const rankOf = new Map(['', ...values.toSorted(compareScalars)].map((value, rank) => [value, rank]));
  const byCode = values.map((value) => rankOf.get(value) ?? 0);
  const ranks = new Float64Array(codes.length);
  for (let row = 0; row < ranks.length; row++)
    ranks[row] = nulls?.[row] === 1 ? (rankOf.get('') ?? 0) : byCode[codes[row]];
  return ranks;
}
