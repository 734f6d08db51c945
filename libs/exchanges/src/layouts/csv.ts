import type { RecordContext } from '@tickberg/schema';
import { unreadable, type Format, type RecordSink } from '../format';
import { MAX_RECORD_BYTES, TOO_LARGE } from '../limits';
import { cutCsv, underHeader } from './csv-cut';
import { decodeFast, fastReaderFor, type CsvLayout, type LineStart } from './csv-fast';
import { forEachCsvRecord } from './csv-records';
import { csvTables, type Shape } from './csv-table';
import { isSpace } from './lines';
import { placesOf, recogniseTable, type TableLayout } from './table';
import { TableRow } from './table-row';

const COMMENT = /^(#(\s|$)|```)/;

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
    cut: (bytes, context) => cutCsv(layout, bytes, context),
    decode(bytes, context, sink) {
      const { symbol = '', line = 1 } = context;
      sink.markets.setFromText(sink.draft, symbol);
      const read = fastReaderFor(layout, context);
      const rest = read === undefined ? { start: 0, line } : decodeFast(read, bytes, context, sink);
      if (rest.start < bytes.length) decodeFrom(rest, layout, bytes, context, sink);
    },
  };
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
