import { stringifyExactJson } from '@tickberg/iceberg';
import type { Result } from './result';
import type { Printed } from '@tickberg/schema';

/** An array of objects, one a line. */
export async function* jsonText({ pages, isEndless }: Result): AsyncGenerator<string> {
  if (isEndless === true) {
    for await (const page of pages) yield page.map((row) => `${stringifyExactJson(row)}\n`).join('');
    return;
  }
  let separator = '[\n';
  for await (const page of pages) {
    if (page.length === 0) continue;
    yield separator + page.map((row) => stringifyExactJson(row)).join(',\n');
    separator = ',\n';
  }
  yield separator === ',\n' ? '\n]\n' : '[]\n';
}

/** A value as one piece of text; lists and objects as JSON. */
export function cellText(value: Printed): string {
  if (value === null) return '';
  return typeof value === 'object' ? stringifyExactJson(value) : String(value);
}
