import { viewOfRows, type Batch, type Field, type Value } from '@tickberg/iceberg';
import type { Result, Row } from '@tickberg/runtime';
import { printBatch, printRows } from '@tickberg/schema';

type Page = Batch | readonly Readonly<Record<string, Value>>[];

export function resultOf(
  fields: readonly Field[],
  pages: AsyncIterable<Page> | Iterable<Page>,
  limit: number = Infinity,
): Result {
  async function* printed(): AsyncGenerator<Row[]> {
    let left = limit;
    for await (const page of pages) {
      const count = Math.min(left, page.length);
      yield 'columns' in page
        ? printBatch(viewOfRows(page, 0, count), fields)
        : printRows(page.slice(0, count), fields);
      if ((left -= page.length) <= 0) return;
    }
  }
  return { columns: fields.map(({ name }) => name), pages: printed() };
}
