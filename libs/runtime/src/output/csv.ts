import type { Result, Row } from './result';
import type { Printed } from '@tickberg/schema';
import { escapeControls } from '../safe-text';
import { cellText } from './json';

/** Some spreadsheets trim spaces first, or take the full-width signs too. */
const FORMULA = /^(\s*[=+\-@＝＋－＠]|[\t\r])/;
/** Where semicolons or tabs divide fields, what follows one would start a cell of its own. */
const NEEDS_QUOTES = /[",;\t\r\n]/;
const SPECIAL = /^[\s=+\-@＝＋－＠]|[",;\t\r\n]/;
const NUMBER = /^-?\d+(\.\d+)?(e[+-]\d+)?$/;

export async function* csvText(
  { columns, pages }: Result,
  isForTerminal: boolean = false,
): AsyncGenerator<string> {
  const field = isForTerminal ? (value: Printed): string => escapeControls(csvField(value)) : csvField;
  yield `${columns.map(field).join(',')}\n`;
  for await (const page of pages) yield csvLines(page, columns, field);
}

function csvLines(
  rows: readonly Row[],
  columns: readonly string[],
  field: (value: Printed) => string,
): string {
  const cells = columns.map(() => '');
  const above = columns.map((): Printed => null);
  let text = '';
  for (const row of rows) {
    for (let index = 0; index < columns.length; index++) {
      const value = row[columns[index]];
      // Most values are the one above.
      if (value !== above[index]) cells[index] = field((above[index] = value));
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
  return NEEDS_QUOTES.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}
