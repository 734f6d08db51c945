import type { RecordContext } from '@tickberg/schema';
import { MAX_RECORD_BYTES } from '../limits';
import { Byte } from './byte';
import { forEachCsvRecord } from './csv-records';
import { isNames } from './csv-table';
import { forEachLine } from './lines';
import { placesOf, plainName, type TableLayout } from './table';
import { TableRow } from './table-row';

/** Not inside a quoted field. What follows is under the last header so far. */
export function cutCsv<Field extends string>(
  layout: TableLayout<Field>,
  window: Buffer,
  firstContext: RecordContext,
): { end: number; context: RecordContext } {
  let bytes = window.subarray(0, window.lastIndexOf(Byte.newline) + 1);
  const waiting = bytes.includes(Byte.quote)
    ? forEachCsvRecord(
        bytes,
        1,
        false,
        () => true,
        () => undefined,
      )
    : undefined;
  if (waiting !== undefined) bytes = bytes.subarray(0, bytes.lastIndexOf(Byte.newline, waiting) + 1);
  const row = new TableRow(firstContext);
  let context = firstContext;
  for (const line of linesLikeHeaders(
    bytes,
    firstContext.header?.[placesOf(layout, firstContext).price] ?? '',
  )) {
    const visit = (start: number, end: number): void => {
      if (end - start <= MAX_RECORD_BYTES && row.read(line, start, end))
        context = underHeader(layout, row, context) ?? context;
    };
    forEachLine(line, 1, visit, firstContext.delimiter === '\t');
  }
  return { end: bytes.length, context };
}

/** The lines with the end of the price column's name, found without a look at each line. */
function* linesLikeHeaders(bytes: Buffer, priceName: string): Generator<Buffer> {
  const ending = priceName.slice(priceName.endsWith('price') ? -3 : -1);
  if (!/\p{L}/u.test(priceName)) return;
  const spellings = [ending.toLowerCase(), ending.toUpperCase()];
  const found = spellings.map((spelling) => bytes.indexOf(spelling));
  for (let at; (at = Math.min(...found.filter((place) => place >= 0))) < Infinity;) {
    const end = bytes.indexOf(Byte.newline, at);
    yield bytes.subarray(bytes.lastIndexOf(Byte.newline, at) + 1, end);
    for (const [index, place] of found.entries())
      if (place >= 0 && place < end) found[index] = bytes.indexOf(spellings[index], end);
  }
}

/** If the row is a header with the same fields, in any order: the context of the rows below it. */
export function underHeader<Field extends string>(
  layout: TableLayout<Field>,
  row: TableRow,
  context: RecordContext,
): RecordContext | undefined {
  const cells = row.texts();
  if (!isNames(cells)) return undefined;
  const header = cells.map(plainName);
  if (header.every((name, column) => name === context.header?.[column])) return context;
  const [before, after] = [context, { ...context, header }].map((each) =>
    Object.values<number>(placesOf(layout, each)),
  );
  return before.every((place, field) => place < 0 === after[field] < 0) ? { ...context, header } : undefined;
}
