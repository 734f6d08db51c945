import type { Result, Row } from './result';
import type { Printed } from '@tickberg/schema';
import { cellText } from './json';

const FORMULA = /^[=+\-@\t\r]/;
const SPECIAL = /^[=+\-@\t]|[",\r\n]/;
const NUMBER = /^-?\d+(\.\d+)?(e[+-]\d+)?$/;

export async function* csvText({ columns, pages }: Result): AsyncGenerator<string> {
  yield `${columns.map(csvField).join(',')}\n`;
  for await (const page of pages) yield csvLines(page, columns);
}

function csvLines(rows: readonly Row[], columns: readonly string[]): string {
  const cells = columns.map(() => '');
  const above = columns.map((): Printed => null);
  let text = '';
  for (const row of rows) {
    for (let index = 0; index < columns.length; index++) {
      const value = row[columns[index]];
      // Most values are the one above.
      if (value !== above[index]) cells[index] = csvField((above[index] = value));
    }
    text += `${cells.join(',')}\n`;
  }
  return text;
}

function csvField(value: Printed): string {
  const text = cellText(value);
  if (!SPECIAL.test(text)) return text;
  // A spreadsheet would run it.
  const inert = FORMULA.test(text) && !NUMBER.test(text) ? `'${text}` : text;
  return /[",\r\n]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}
