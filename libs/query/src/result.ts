import type { Field, Value } from '@tickberg/iceberg';
import type { Result, Row } from '@tickberg/runtime';
import { printRow } from '@tickberg/schema';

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
