import { spellMarket, TickbergError, type RecordContext } from '@tickberg/schema';
import { collect } from '../collect';
import type { Format, Recognition } from '../format';
import { DIALECTS, FORMATS } from '../formats';
import { marketInName } from './file-name';

/** What `--exchange` and `--symbol` said: a venue as the tables name it, and any spelling of a market. */
export interface FileHints {
  readonly exchange?: string | undefined;
  readonly symbol?: string | undefined;
}

export interface Identity {
  readonly format: Format;
  readonly exchange: string;
  readonly context: RecordContext;
}

const KNOWN_FILES =
  'Binance archives, Kraken and Tardis CSV, and socket captures and REST replies of Binance, Kraken and Coinbase';

/** Tells a file's format, venue and symbol from its first bytes and its names. */
export function identify(
  head: Buffer,
  isWhole: boolean,
  names: readonly string[],
  hints: FileHints,
): Identity {
  const text = head.toString().replace(/^\uFEFF/, '');
  if (isWhole && /^\s*(\[\s*\]\s*)?$/.test(text)) throw new TickbergError('input', 'it is empty');
  if (head.subarray(0, 1024).includes(0)) {
    throw new TickbergError('input', 'it is not UTF-8 text, gzip or zip; if it is UTF-16, save it as UTF-8');
  }
  const best = FORMATS.flatMap((format) => {
    const recognition = format.recognise(text);
    return recognition === undefined ? [] : [{ format, recognition }];
  })
    .sort((a, b) => b.recognition.score - a.recognition.score)
    .at(0);
  if (best === undefined) throw new TickbergError('input', whyUnknown(text));
  const { format, recognition } = best;
  const exchange = venueOf(recognition, hints);
  if (isWhole && !holdsTrades(head, format, recognition))
    throw new TickbergError('input', 'it holds no trades');
  const symbol = hints.symbol ?? (recognition.namesSymbol ? undefined : symbolInNames(names, exchange));
  const market = recognition.namesSymbol
    ? { pairs: symbol === undefined ? undefined : [symbol] }
    : { symbol };
  return { format, exchange, context: { ...recognition.context, ...market } };
}

function whyUnknown(text: string): string {
  const [firstLine] = text.slice(0, 4096).split('\n');
  if (/\r./.test(firstLine)) return 'its lines end in a carriage return alone. Save it with LF or CRLF';
  if (/^[^{[]*([;\t]).*\1/.test(firstLine))
    return 'its fields are separated by semicolons or tabs. Save it as CSV with commas and decimal points';
  return `its format is unknown. tickberg reads ${KNOWN_FILES}`;
}

/** A flag may name a sibling venue that shares the layout, but not one that the content rules out. */
function venueOf({ exchange, namesExchange }: Recognition, hints: FileHints): string {
  if (hints.exchange === undefined || hints.exchange === exchange) return exchange;
  const isOtherVenue = DIALECTS.some(
    (dialect) => dialect.exchange === hints.exchange && !exchange.startsWith(dialect.exchange),
  );
  if (namesExchange === true || isOtherVenue) {
    throw new TickbergError('input', `it holds trades of ${exchange}, but --exchange says ${hints.exchange}`);
  }
  return hints.exchange;
}

function symbolInNames(names: readonly string[], exchange: string): string {
  for (const name of names) {
    const market = marketInName(name, exchange);
    if (market === undefined) continue;
    return spellMarket(market);
  }
  throw new TickbergError(
    'input',
    'neither its rows nor its name say which market it is. Give --symbol, such as --symbol BTC/USD',
  );
}

function holdsTrades(bytes: Buffer, format: Format, { context, exchange }: Recognition): boolean {
  const { trades, unreadable } = collect(format, bytes, { ...context, line: 1 }, exchange);
  return trades.length + unreadable.length > 0;
}
