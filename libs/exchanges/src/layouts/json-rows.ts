import type { RecordContext } from '@tickberg/schema';
import { unreadable, type Format, type Recognition, type RecordSink } from '../format';
import { parseExact } from '../json';
import { Byte } from './byte';
import { countNewlines } from './lines';

const SAMPLED_CHARACTERS = 65_536;
const [QUOTE, BACKSLASH, OPEN_BRACKET, CLOSE_BRACKET, OPEN_BRACE, CLOSE_BRACE] = Buffer.from('"\\[]{}');

/** A REST reply, or several in a row: JSON whose trades are the objects or arrays at one depth. */
export interface JsonRowsLayout {
  readonly name: string;
  /** How a reply begins. */
  readonly opening: RegExp;
  /** How many brackets are open around a row. */
  readonly depth: number;
  /** Whether the key of the array of rows is the symbol. */
  readonly isKeyedBySymbol?: boolean;
  /** The venue, if this looks like one of its rows. */
  venueOf(row: unknown): string | undefined;
  /** Fills the sink's draft. False when the row is no trade. */
  read(row: unknown, sink: RecordSink): boolean;
}

export function jsonRowsFormat(layout: JsonRowsLayout): Format {
  return {
    name: layout.name,
    recognise: (text) => recognise(layout, text.slice(0, SAMPLED_CHARACTERS)),
    cut: (bytes, context) => {
      let cut = { end: 0, context };
      scanRows(layout, bytes, context, (_, end, rowContext, isWhole) => {
        if (isWhole) cut = { end, context: rowContext };
      });
      return cut;
    },
    decode: (bytes, context, sink) => {
      let [line, counted, rows] = [context.line, 0, 0];
      sink.draft.receivedMicros = NaN;
      scanRows(layout, bytes, context, (start, end, rowContext) => {
        if (line !== undefined) line += countNewlines(bytes, counted, (counted = start));
        rows++;
        sink.begin(start, end, line, rowContext);
        sink.markets.setFromText(sink.draft.reset(), rowContext.symbol ?? '');
        const row = parseRow(bytes, start, end);
        if (row === undefined) unreadable(sink, 'it is not valid JSON');
        else if (layout.read(row, sink)) sink.trade();
        else sink.nonTrade();
      });
      if (rows > 0) return;
      sink.begin(0, bytes.length, line, context);
      sink.nonTrade();
    },
  };
}

function recognise(layout: JsonRowsLayout, text: string): Recognition | undefined {
  if (!layout.opening.test(text)) return undefined;
  const bytes = Buffer.from(text);
  const venues: string[] = [];
  scanRows(layout, bytes, {}, (start, end) => {
    const venue = layout.venueOf(parseRow(bytes, start, end));
    if (venue !== undefined) venues.push(venue);
  });
  if (venues.length === 0) return undefined;
  return { score: venues.length, exchange: venues[0], namesSymbol: layout.isKeyedBySymbol === true };
}

/** Finds rows by counting brackets, so that a document of any size needs no tree. */
function scanRows(
  layout: JsonRowsLayout,
  bytes: Buffer,
  context: RecordContext,
  visit: (start: number, end: number, context: RecordContext, isWhole: boolean) => void,
): void {
  let depth = context.depth ?? 0;
  let rowContext: RecordContext = { ...context, depth: layout.depth };
  let rowStart = 0;
  let key = '';
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes[at];
    if (byte === QUOTE) {
      const start = at + 1;
      // No string holds a newline, so a stray quote spoils one line at most.
      for (at++; at < bytes.length && bytes[at] !== QUOTE && bytes[at] !== Byte.newline;)
        at += bytes[at] === BACKSLASH ? 2 : 1;
      if (depth < layout.depth) key = bytes.toString('utf8', start, at);
    } else if (byte === OPEN_BRACKET || byte === OPEN_BRACE) {
      if (depth === layout.depth) rowStart = at;
      if (++depth === layout.depth && layout.isKeyedBySymbol === true)
        rowContext = { ...rowContext, symbol: key };
    } else if ((byte === CLOSE_BRACKET || byte === CLOSE_BRACE) && depth > 0 && --depth === layout.depth) {
      visit(rowStart, at + 1, rowContext, true);
    }
  }
  if (depth > layout.depth) visit(rowStart, bytes.length, rowContext, false);
}

function parseRow(bytes: Buffer, start: number, end: number): unknown {
  try {
    return parseExact(bytes.toString('utf8', start, end));
  } catch {
    return undefined;
  }
}
