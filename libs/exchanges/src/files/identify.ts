import { spellMarket, TickbergError, type RecordContext } from '@tickberg/schema';
import { collect, type Parsed } from '../collect';
import { CONNECTORS } from '../connectors';
import type { Format, Recognition } from '../format';
import { OPEN_FORMATS, VENUE_FORMATS } from '../formats';
import type { FileHints, Sample } from '../sample';
import { marketInName } from './file-name';
import { areNewestFirst } from './newest-first';
import { whyUnknown } from './why-unknown';

/** So much is read to see what kind of trades a file has, and so much to see their order. */
const TRIAL_BYTES = 16 << 10;
const ORDER_BYTES = 256 << 10;
/** Among so few trades, this many markets suggest that there is no end to them. */
const MANY_MARKETS = 40;

export interface Identity {
  readonly format: Format;
  /** That of its first trade, if it may have several. */
  readonly exchange: string;
  readonly context: RecordContext;
  readonly mayMixVenues: boolean;
  /** Whether its start leaves open that it holds no trades at all, or too many markets. */
  readonly isInDoubt: boolean;
}

/** Tells a file's format, venue, symbol and spelling from its start and its names. */
export function identify(sample: Sample, names: readonly string[]): Identity {
  const { hints } = sample;
  const { format, recognition } = recognise(sample);
  if (recognition.refusal !== undefined) throw new TickbergError('input', recognition.refusal);
  const exchange = venueOf(recognition, hints);
  const spelled = recognition.context?.();
  const trial = (bytes: number): Parsed => {
    const context = { ...spelled, line: 1 };
    const start = sample.bytes.subarray(0, bytes);
    return collect(
      format,
      start.subarray(0, start.length < bytes ? bytes : format.cut(start, context).end),
      context,
      exchange,
    );
  };
  const first = trial(TRIAL_BYTES);
  const isOpen = OPEN_FORMATS.includes(format);
  if (isOpen) refuseIfMisunderstood(first);
  // Such a file will be refused for that, and a symbol would not help.
  const holdsNothing =
    first.trades.length + first.unreadable.length === 0 && sample.bytes.length < TRIAL_BYTES;
  const symbol =
    hints.symbol ?? (recognition.namesSymbol || holdsNothing ? undefined : symbolInNames(names, exchange));
  const market = recognition.namesSymbol
    ? { pairs: symbol === undefined ? undefined : [symbol] }
    : { symbol };
  const isNewestFirst =
    first.trades.some(({ tradeNumber }) => Number.isNaN(tradeNumber)) &&
    areNewestFirst(trial(ORDER_BYTES).trades);
  return {
    format,
    exchange,
    context: { ...spelled, ...market, ...(isNewestFirst && { isNewestFirst }) },
    mayMixVenues: isOpen && recognition.namesExchange === true,
    isInDoubt:
      first.trades.length === 0 || new Set(first.trades.map((trade) => trade.symbol)).size >= MANY_MARKETS,
  };
}

/** A venue's own format wins, unless all that speaks for it is messages other than trades. */
function recognise(sample: Sample): { format: Format; recognition: Recognition } {
  const among = (formats: readonly Format[]): { format: Format; recognition: Recognition }[] =>
    formats.flatMap((format) => {
      const recognition = format.recognise(sample);
      return recognition === undefined ? [] : [{ format, recognition }];
    });
  const ofVenue = among(VENUE_FORMATS)
    .sort((a, b) => b.recognition.score - a.recognition.score)
    .at(0);
  const best =
    ofVenue !== undefined && ofVenue.recognition.score >= 1
      ? ofVenue
      : (among(OPEN_FORMATS).at(0) ?? ofVenue);
  if (best === undefined) throw new TickbergError('input', whyUnknown(sample));
  return best;
}

/** A flag may name a sibling venue that shares the layout, but not one that the content rules out. */
function venueOf({ exchange, namesExchange }: Recognition, hints: FileHints): string {
  if (exchange === undefined) {
    if (hints.exchange !== undefined) return hints.exchange;
    throw new TickbergError(
      'input',
      'its rows do not say which venue they are from. Give --exchange, such as --exchange bitstamp',
    );
  }
  if (hints.exchange === undefined || hints.exchange === exchange) return exchange;
  const isOtherVenue = CONNECTORS.some(
    (other) => other.exchange === hints.exchange && !exchange.startsWith(other.exchange),
  );
  if (namesExchange === true || isOtherVenue) throw otherVenue(exchange, hints.exchange);
  return hints.exchange;
}

export function otherVenue(held: string, flagged: string): TickbergError {
  return new TickbergError('input', `it holds trades of ${held}, but --exchange says ${flagged}`);
}

/** Where columns were picked by their names, rows that are all bad mean a wrong pick, and not a job for the DLQ. */
function refuseIfMisunderstood({ trades, unreadable }: Parsed): void {
  const faults = trades.map(({ line, price, quantity, side, timestampMicros }) => {
    const field = Object.entries({
      price: !/^\d/.test(price) && price !== 'does-not-fit',
      quantity: !/^\d/.test(quantity) && quantity !== 'does-not-fit',
      time: Number.isNaN(timestampMicros),
      side: side === undefined,
    }).find(([, isBad]) => isBad)?.[0];
    return (
      field && {
        line,
        detail: `its ${field} is missing or not valid. If another column holds that, give --map ${field}=COLUMN`,
      }
    );
  });
  const first = faults.at(0) ?? unreadable.at(0);
  if (first && faults.every(Boolean))
    throw new TickbergError(
      'input',
      `none of its first rows is a trade. On line ${first.line}, ${first.detail}`,
    );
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
