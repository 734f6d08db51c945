import { batchOf, viewOfRows, type Batch, type Field, type Value } from '@tickberg/iceberg';
import type { Result, Row } from '@tickberg/runtime';
import { printBatch, printRows } from '@tickberg/schema';

/** Some rows, in whichever form their query made them. */
export type Page = Batch | readonly Readonly<Record<string, Value>>[];

/** A result that can be had with its types too. Read `pages`, `batches` or `parts`, and only once. */
export interface TypedResult extends Result {
  readonly fields: readonly Field[];
  readonly batches: AsyncIterable<Batch>;
  readonly parts: AsyncIterable<Page>;
}

export function sliceOf(page: Page, start: number, end: number): Page {
  if (start === 0 && end === page.length) return page;
  return 'columns' in page ? viewOfRows(page, start, end) : page.slice(start, end);
}

export function resultOf(
  fields: readonly Field[],
  pages: AsyncIterable<Page> | Iterable<Page>,
  limit: number = Infinity,
): TypedResult {
  async function* limited<Form>(convert: (page: Page) => Form): AsyncGenerator<Form> {
    let left = limit;
    for await (const page of pages) {
      const count = Math.min(left, page.length);
      if (count > 0) yield convert(sliceOf(page, 0, count));
      if ((left -= count) === 0) return;
    }
  }
  return {
    fields,
    columns: fields.map(({ name }) => name),
    pages: limited((page): Row[] => ('columns' in page ? printBatch(page, fields) : printRows(page, fields))),
    batches: limited((page) => ('columns' in page ? page : batchOf(page, fields))),
    parts: limited((page) => page),
  };
}
