import type { Value } from '@tickberg/iceberg';
import type { TypedResult } from './result';

/** How much of a list is wanted, and from which end. */
export interface Reading {
  readonly limit?: number | undefined;
  readonly isDescending?: boolean | undefined;
  /** About how many rows will be taken, when that is not `limit`. More still come if they are asked for. */
  readonly expectedRows?: number | undefined;
}

/** Rows in the order of some columns. Rows that are equal in those cannot be told apart. */
export interface Listing extends TypedResult {
  readonly key: readonly string[];
}

/** Of two values in one key column. Null comes first. */
export function compareValues(a: Value, b: Value): number {
  if (a === b) return 0;
  return a === null ? -1 : b === null ? 1 : a < b ? -1 : 1;
}

/** For a list that is small enough to hold. */
export function sortedRows<Row extends Readonly<Record<string, Value>>>(
  rows: readonly Row[],
  key: readonly string[],
  { isDescending }: Reading,
): Row[] {
  const sorted = rows.toSorted((a, b) =>
    key.reduce((order, name) => order || compareValues(a[name], b[name]), 0),
  );
  return isDescending === true ? sorted.reverse() : sorted;
}

export async function* mapPages<From, To>(
  pages: AsyncIterable<From>,
  map: (page: From) => To,
): AsyncGenerator<To, void> {
  for await (const page of pages) yield map(page);
}
