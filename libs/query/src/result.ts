import type { Field, Value } from '@tickberg/iceberg';
import { printRow, type Printed } from '@tickberg/schema';

export type Row = Readonly<Record<string, Printed>>;

export interface Result {
  readonly columns: readonly string[];
  /** Rows in order, some at a time, so that a result need not fit in memory. */
  readonly pages: AsyncIterable<readonly Row[]> | Iterable<readonly Row[]>;
}

type StoredRows = readonly Readonly<Record<string, Value>>[];

export function resultOf(
  fields: readonly Field[],
  pages: AsyncIterable<StoredRows> | Iterable<StoredRows>,
  limit: number = Infinity,
): Result {
  async function* printed(): AsyncGenerator<Row[]> {
    let left = limit;
    for await (const page of pages) {
      yield page.slice(0, left).map((row) => printRow(row, fields));
      if ((left -= page.length) <= 0) return;
    }
  }
  return { columns: fields.map(({ name }) => name), pages: printed() };
}
