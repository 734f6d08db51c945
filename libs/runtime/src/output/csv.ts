import type { Result } from './result';
import type { Printed } from '@tickberg/schema';
import { cellText } from './json';

const FORMULA = /^[=+\-@\t\r]/;
const NUMBER = /^-?\d+(\.\d+)?(e[+-]\d+)?$/;

export async function* csvText({ columns, pages }: Result): AsyncGenerator<string> {
  yield csvLine(columns);
  for await (const page of pages) yield page.map((row) => csvLine(columns.map((name) => row[name]))).join('');
}

function csvLine(values: readonly Printed[]): string {
  return `${values.map(csvField).join(',')}\n`;
}

function csvField(value: Printed): string {
  const text = cellText(value);
  // A spreadsheet would run it.
  const inert = FORMULA.test(text) && !NUMBER.test(text) ? `'${text}` : text;
  return /[",\r\n]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}
