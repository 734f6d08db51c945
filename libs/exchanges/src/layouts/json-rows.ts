import type { RecordContext } from '@tickberg/schema';
import { unreadable, type Format, type Recognition, type RecordSink } from '../format';
import { parseRecord } from '../json';
import { decodeText } from '../spelling/text';
import { Byte } from './byte';
import { countNewlines } from './lines';

const SAMPLED_CHARACTERS = 65_536;

/** Where a JSON document has its rows. */
export interface RowsPlace {
  /** How many brackets are open around a row. */
  readonly depth: number;
  /** Whether the key of the array of rows is the symbol. */
  readonly isKeyedBySymbol?: boolean;
}

/** A REST reply, or several in a row: JSON whose trades are the objects or arrays at one depth. */
export interface JsonRowsLayout extends RowsPlace {
  readonly name: string;
  /** How a reply begins. */
  readonly opening: RegExp;
  /** The venue, if this looks like one of its rows. */
  venueOf(row: unknown): string | undefined;
  /** Fills the sink's draft. False when the row is no trade. */
  read(row: unknown, sink: RecordSink): boolean;
}

export function jsonRowsFormat(layout: JsonRowsLayout): Format {
  return {
    name: layout.name,
    recognise: ({ text, hints }) =>
      hints.map === undefined ? recognise(layout, text.slice(0, SAMPLED_CHARACTERS)) : undefined,
    cut: (bytes, context) => cutAtRow(layout, bytes, context),
    decode: (bytes, context, sink) =>
      decodeRows(layout, bytes, context, sink, (row) => layout.read(row, sink)),
  };
}

export function cutAtRow(place: RowsPlace, bytes: Buffer, context: RecordContext): ReturnType<Format['cut']> {
  let cut = { end: 0, context };
  scanRows(place, bytes, context, (_, end, rowContext, isWhole) => {
    if (isWhole) cut = { end, context: rowContext };
  });
  return cut;
}

/** `read` fills the sink's draft, and gives false when the row is no trade. */
export function decodeRows(
  place: RowsPlace,
  bytes: Buffer,
  context: RecordContext,
  sink: RecordSink,
  read: (row: unknown) => boolean,
): void {
  let [line, counted, rows] = [context.line, 0, 0];
  scanRows(place, bytes, context, (start, end, rowContext) => {
    if (line !== undefined) line += countNewlines(bytes, counted, (counted = start));
    rows++;
    sink.begin(start, end, line, rowContext);
    decodeRow(decodeText(bytes, start, end), rowContext, sink, read);
  });
  if (rows > 0) return;
  sink.begin(0, bytes.length, line, context);
  sink.nonTrade();
}

/** For a record that has been begun. */
export function decodeRow(
  text: string,
  { symbol = '' }: RecordContext,
  sink: RecordSink,
  read: (row: unknown) => boolean,
): void {
  sink.markets.setFromText(sink.draft.reset(), symbol);
  sink.draft.receivedMicros = NaN;
  const { value, fault } = parseRecord(text);
  if (fault !== undefined) unreadable(sink, fault);
  else if (read(value)) sink.trade();
  else sink.nonTrade();
}

/** The text of each row. */
export function rowTexts(place: RowsPlace, bytes: Buffer): string[] {
  const texts: string[] = [];
  scanRows(place, bytes, {}, (start, end) => texts.push(decodeText(bytes, start, end)));
  return texts;
}

function recognise(layout: JsonRowsLayout, text: string): Recognition | undefined {
  if (!layout.opening.test(text)) return undefined;
  const venues = rowTexts(layout, Buffer.from(text)).flatMap(
    (row) => layout.venueOf(parseRecord(row).value) ?? [],
  );
  if (venues.length === 0) return undefined;
  return { score: venues.length, exchange: venues[0], namesSymbol: layout.isKeyedBySymbol === true };
}

/** Finds rows by counting brackets, so that a document of any size needs no tree. */
function scanRows(
  place: RowsPlace,
  bytes: Buffer,
  context: RecordContext,
  visit: (start: number, end: number, context: RecordContext, isWhole: boolean) => void,
): void {
  let depth = context.depth ?? 0;
  let rowContext: RecordContext = { ...context, depth: place.depth };
  let rowStart = 0;
  let key = context.symbol ?? '';
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes[at];
    if (byte === Byte.quote) {
      const start = at + 1;
      // No string holds a newline, so a stray quote spoils one line at most.
      for (at++; at < bytes.length && bytes[at] !== Byte.quote && bytes[at] !== Byte.newline;)
        at += bytes[at] === Byte.backslash ? 2 : 1;
      if (depth < place.depth) key = bytes.toString('utf8', start, at);
    } else if (byte === Byte.openBracket || byte === Byte.openBrace) {
      if (depth === place.depth) rowStart = at;
      if (++depth === place.depth && place.isKeyedBySymbol === true)
        rowContext = { ...rowContext, symbol: key };
    } else if (
      (byte === Byte.closeBracket || byte === Byte.closeBrace) &&
      depth > 0 &&
      --depth === place.depth
    ) {
      visit(rowStart, at + 1, rowContext, true);
    }
  }
  if (depth > place.depth) visit(rowStart, bytes.length, rowContext, false);
}
