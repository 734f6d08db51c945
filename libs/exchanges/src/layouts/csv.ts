import type { RecordContext, TradeDraft } from '@tickberg/schema';
import { unreadable, type Format, type RecordSink } from '../format';
import { MAX_RECORD_BYTES, TOO_LARGE } from '../limits';
import { Byte } from './byte';
import { forEachCsvRecord } from './csv-records';
import { csvTables, isNames, type Shape } from './csv-table';
import { forEachLine, isSpace } from './lines';
import { placesOf, plainName, recogniseTable, type Places, type TableLayout } from './table';
import { TableRow } from './table-row';

const COMMENT = /^(#(\s|$)|```)/;

/** Fills a draft that has been reset from the row that starts there, and gives where it ends. -1 declines it. */
export type FastRowReader = (bytes: Buffer, start: number, draft: TradeDraft) => number;

export interface CsvLayout<Field extends string> extends TableLayout<Field> {
  /** For the commonest rows of a table with these columns, commas and plain numbers. It must agree with `read`. */
  fastReader?(at: Places<NoInfer<Field>>, width: number): FastRowReader | undefined;
}

/** `shapes` are those of its files that have no header. */
export function csvFormat<Field extends string>(
  name: string,
  layout: CsvLayout<Field>,
  shapes: readonly Shape[] = [],
): Format {
  return {
    name,
    isByLine: true,
    recognise(sample) {
      for (const table of csvTables(sample, shapes).sort((a, b) => b.score - a.score)) {
        const recognition = recogniseTable(layout, table, sample.hints);
        if (recognition !== undefined) return recognition;
      }
      return undefined;
    },
    cut: (bytes, context) => cut(layout, bytes, context),
    decode(bytes, context, sink) {
      const { symbol = '', line = 1 } = context;
      sink.markets.setFromText(sink.draft, symbol);
      const read = fastReaderFor(layout, context);
      const rest = read === undefined ? { start: 0, line } : decodeFast(read, bytes, context, sink);
      if (rest.start < bytes.length) decodeFrom(rest, layout, bytes, context, sink);
    },
  };
}

interface LineStart {
  readonly start: number;
  readonly line: number;
}

function fastReaderFor<Field extends string>(
  layout: CsvLayout<Field>,
  context: RecordContext,
): FastRowReader | undefined {
  const { delimiter, decimalMark, header = [], line = 1, titleLines = 0 } = context;
  if (delimiter !== undefined || decimalMark !== undefined || line <= titleLines) return undefined;
  return layout.fastReader?.(placesOf(layout, context), header.length);
}

/** Takes whole lines up to the first that `read` declines, which may be a new header or open a quote. */
function decodeFast(read: FastRowReader, bytes: Buffer, context: RecordContext, sink: RecordSink): LineStart {
  const { draft } = sink;
  let start = 0;
  let line = context.line ?? 1;
  for (; start < bytes.length; line++) {
    draft.reset().receivedMicros = NaN;
    const end = read(bytes, start, draft);
    if (end < 0 || end - start > MAX_RECORD_BYTES) break;
    const newline = bytes[end] === Byte.carriageReturn ? end + 1 : end;
    if (bytes[newline] !== Byte.newline) break;
    sink.begin(start, end, line, context);
    sink.trade();
    start = newline + 1;
  }
  return { start, line };
}

function decodeFrom<Field extends string>(
  first: LineStart,
  layout: TableLayout<Field>,
  bytes: Buffer,
  firstContext: RecordContext,
  sink: RecordSink,
): void {
  const { titleLines = 0, delimiter } = firstContext;
  let context = firstContext;
  let at = placesOf(layout, context);
  let width = context.header?.length ?? 0;
  const row = new TableRow(context);
  const lastLineIsCut = context.isCut === true || endsInsideLastField(bytes, context);

  /** For a line that is no clean trade. With no `fault`, the draft has what is wrong with it. */
  const settle = (start: number, end: number, isSplit: boolean, fault: string | undefined): void => {
    const next = isSplit ? underHeader(layout, row, context) : undefined;
    if (next !== undefined) [context, at, width] = [next, placesOf(layout, next), next.header?.length ?? 0];
    const isEmpty = isSplit && row.texts().every((cell) => cell === '');
    if (
      next !== undefined ||
      isEmpty ||
      COMMENT.test(bytes.toString('latin1', start, Math.min(start + 3, end)))
    )
      sink.nonTrade();
    else if (fault === undefined) sink.trade();
    else unreadable(sink, fault);
  };
  const visit = (start: number, end: number, line: number): void => {
    const isCut = end === bytes.length && lastLineIsCut;
    sink.begin(start, end, line, isCut ? { ...context, isCut } : context);
    sink.draft.reset().receivedMicros = NaN;
    if (line <= titleLines) sink.nonTrade();
    else if (end - start > MAX_RECORD_BYTES) unreadable(sink, TOO_LARGE);
    else if (!row.read(bytes, start, end)) settle(start, end, false, 'its quotes do not match');
    else if (row.count !== width)
      settle(start, end, true, `it has ${row.count} fields where ${width} are expected`);
    else if (isCut) settle(start, end, true, 'the file ends inside its last field');
    else {
      if (at.symbol >= 0)
        sink.markets.setFromBytes(sink.draft, row.bytes, row.starts[at.symbol], row.ends[at.symbol]);
      if (!layout.read(row, at, sink)) sink.nonTrade();
      else if (sink.draft.price.problem === undefined) sink.trade();
      else settle(start, end, true, undefined);
    }
  };
  const isRow = (start: number, end: number): boolean =>
    end - start <= MAX_RECORD_BYTES && row.read(bytes, start, end) && row.count === width;
  forEachCsvRecord(bytes, first.line, delimiter === '\t', isRow, visit, first.start);
}

/** Not inside a quoted field. What follows is under the last header so far. */
function cut<Field extends string>(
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
function underHeader<Field extends string>(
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

/**
 * A line cut inside its last number would still parse. It shows when the line has no newline, and the
 * lines before it all have a longer last field of one shape: as many decimals, or as many digits.
 */
function endsInsideLastField(bytes: Buffer, { delimiter = ',', decimalMark }: RecordContext): boolean {
  if (isSpace(bytes[bytes.length - 1])) return false;
  const fields = bytes
    .toString('latin1', Math.max(0, bytes.length - 8192))
    .split('\n')
    .slice(1)
    .map((line) => line.slice(line.lastIndexOf(delimiter) + 1).trim())
    .map((field) => (decimalMark === ',' ? field.replace(',', '.') : field));
  const last = fields.pop() ?? '';
  if (fields.length < 3 || !/^[\d.]*$/.test(last)) return false;
  const decimals = (field: string): number => field.split('.').at(1)?.length ?? 0;
  if (fields.every((field) => /^\d+$/.test(field)))
    return fields.every(({ length }) => length > Math.max(4, last.length));
  const usual = decimals(fields[0]);
  return usual >= 5 && decimals(last) < usual && fields.every((field) => decimals(field) === usual);
}
