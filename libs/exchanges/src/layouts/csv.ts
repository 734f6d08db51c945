import type { RecordContext } from '@tickberg/schema';
import { unreadable, type Format, type Recognition, type RecordSink } from '../format';
import { CsvRow } from './csv-row';
import { cutAtLine, forEachLine, isSpace } from './lines';

const SAMPLED_LINES = 100;
const MAX_SAMPLED_LINE_LENGTH = 4096;

export interface CsvLayout<Name extends string> {
  readonly name: string;
  /** Each column's names in a header: lower case, letters and digits only. */
  readonly columns: Readonly<Record<Name, readonly string[]>>;
  readonly optional?: readonly NoInfer<Name>[];
  /** For files without a header: the columns in order, and a pattern for a row joined by commas. */
  readonly headerless?: readonly { readonly columns: readonly NoInfer<Name>[]; readonly row: RegExp }[];
  /** Says whose file it is. `at` gives each column's place, or -1. */
  describe(
    at: Readonly<Record<NoInfer<Name>, number>>,
    rows: readonly string[][],
  ): Omit<Recognition, 'score'> | undefined;
  /** Fills the sink's draft. False when the row is no trade. */
  read(row: CsvRow, at: Readonly<Record<Name, number>>, sink: RecordSink): boolean;
}

export function csvFormat<Name extends string>(layout: CsvLayout<Name>): Format {
  return {
    name: layout.name,
    cut: cutAtLine,
    recognise: (sample) => recognise(layout, sample),
    decode: (bytes, context, sink) => {
      decode(layout, bytes, context, sink);
    },
  };
}

function recognise<Name extends string>(layout: CsvLayout<Name>, text: string): Recognition | undefined {
  const row = new CsvRow();
  const rows = text.split('\n', SAMPLED_LINES).flatMap((line) => {
    const bytes = Buffer.from(line.slice(0, MAX_SAMPLED_LINE_LENGTH));
    return row.read(bytes, 0, bytes.length) ? [row.texts()] : [];
  });
  const named = rows.map((cells) => cells.map(plainName)).find((names) => hasEveryColumn(layout, names));
  const candidates = (layout.headerless ?? []).map(({ columns, row: pattern }) => ({
    header: columns.map((name) => layout.columns[name][0]),
    score: rows.filter((cells) => pattern.test(cells.join())).length,
  }));
  // Rows under a header that we do not know may look right and mean something else.
  const isForeign = (header: readonly string[]): boolean =>
    rows[0].length === header.length && rows[0].every((cell) => /^\p{L}/u.test(cell));
  const best = named
    ? { header: named, score: SAMPLED_LINES + named.length }
    : candidates
        .filter(({ header, score }) => score > 0 && !isForeign(header))
        .sort((a, b) => b.score - a.score)[0];
  if (best === undefined) return undefined;
  const description = layout.describe(placesOf(layout, best.header), rows);
  return description && { ...description, score: best.score, context: { header: best.header } };
}

function decode<Name extends string>(
  layout: CsvLayout<Name>,
  bytes: Buffer,
  context: RecordContext,
  sink: RecordSink,
): void {
  const { header = [], symbol = '' } = context;
  const at = placesOf(layout, header);
  const row = new CsvRow();
  const lastLineIsCut = context.isCut === true || endsInsideLastField(bytes);
  const isHeaderOrEmpty = (): boolean =>
    row.texts().every((cell, column) => cell === '' || plainName(cell) === header[column]);
  sink.draft.receivedMicros = NaN;
  sink.markets.setFromText(sink.draft, symbol);
  forEachLine(bytes, context.line ?? 1, (start, end, line) => {
    const isCut = end === bytes.length && lastLineIsCut;
    sink.begin(start, end, line, isCut ? { ...context, isCut } : context);
    sink.draft.reset();
    if (!row.read(bytes, start, end)) unreadable(sink, 'its quotes do not match');
    else if (row.count !== header.length)
      unreadable(sink, `it has ${row.count} fields where ${header.length} are expected`);
    else if (isCut) unreadable(sink, 'the file ends inside its last field');
    else if (!layout.read(row, at, sink) || (sink.draft.price.problem !== undefined && isHeaderOrEmpty()))
      sink.nonTrade();
    else sink.trade();
  });
}

/**
 * A line cut inside its last number would still parse. It shows when the line has no newline, and the
 * lines before it all have a longer last field of one shape: as many decimals, or as many digits.
 */
function endsInsideLastField(bytes: Buffer): boolean {
  if (isSpace(bytes[bytes.length - 1])) return false;
  const fields = bytes
    .toString('latin1', Math.max(0, bytes.length - 8192))
    .split('\n')
    .slice(1)
    .map((line) => line.slice(line.lastIndexOf(',') + 1).trim());
  const last = fields.pop() ?? '';
  if (fields.length < 3 || !/^[\d.]*$/.test(last)) return false;
  const decimals = (field: string): number => field.split('.').at(1)?.length ?? 0;
  if (fields.every((field) => /^\d+$/.test(field)))
    return fields.every(({ length }) => length > Math.max(4, last.length));
  const usual = decimals(fields[0]);
  return usual >= 5 && decimals(last) < usual && fields.every((field) => decimals(field) === usual);
}

function plainName(cell: string): string {
  return cell.toLowerCase().replace(/[^a-z0-9]/g, '');
}

function placesOf<Name extends string>(
  layout: CsvLayout<Name>,
  header: readonly string[],
): Record<Name, number> {
  const places = Object.entries<readonly string[]>(layout.columns).map(
    ([name, spellings]) => [name, header.findIndex((each) => spellings.includes(each))] as const,
  );
  return Object.fromEntries(places) as Record<Name, number>;
}

function hasEveryColumn<Name extends string>(layout: CsvLayout<Name>, header: readonly string[]): boolean {
  const places = Object.entries<number>(placesOf(layout, header));
  return places.every(([name, place]) => place >= 0 || layout.optional?.includes(name as Name));
}
