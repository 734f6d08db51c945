import { decimalAt, dictionaryOf, groupBy, numbersOf, wordsOf, type Batch } from '@tickberg/iceberg';
import { restartsOf, type Restarts } from '@tickberg/lakehouse';
import { floorTo, joinCandles, MICROS_PER_MINUTE, numberingStart, type Candle } from '@tickberg/schema';
import { MAX_SUMMED_ROWS, sumAmounts } from './sums';
import { windowKey } from './windows';

export const PART_COLUMNS = [
  'exchange',
  'symbol',
  'timestamp',
  'price',
  'quantity',
  'side',
  'source_sequence',
  'fill_count',
  'source_ordinal',
] as const;

export const UNNUMBERED = -1;

/** Where a trade comes: by number if it has one, else by time and then ordinal. */
interface Place {
  readonly number: number;
  readonly timestampMicros: number;
  readonly ordinal: number;
}

/** Some of a market's trades in one minute that share a numbering, so that they have one order. */
export interface MinutePart {
  readonly candle: Candle;
  /** When their numbering began, or `UNNUMBERED`. */
  readonly numbering: number;
  readonly first: Place;
  readonly last: Place;
}

/** A part for each stretch of rows that share a market and a minute. Gold is sorted, so they are few. */
export function minutePartsOf(
  { length, columns }: Batch<(typeof PART_COLUMNS)[number]>,
  restarts: Restarts,
): MinutePart[] {
  const [exchanges, symbols, sides] = [columns.exchange, columns.symbol, columns.side].map(dictionaryOf);
  const [times, numbers] = [columns.timestamp, columns.source_sequence].map(numbersOf);
  const [prices, quantities, fillCounts, ordinals] = [
    columns.price,
    columns.quantity,
    columns.fill_count,
    columns.source_ordinal,
  ].map(wordsOf);
  const buyCode = sides.values.indexOf('BUY');
  const isBuy = new Uint8Array(length);
  for (let row = 0; row < length; row++) isBuy[row] = sides.codes[row] === buyCode ? 1 : 0;
  const placeAt = (row: number): Place => ({
    number: numbers[row],
    timestampMicros: times[row],
    ordinal: ordinals[row],
  });
  const order = (a: number, b: number): number =>
    numbers[a] - numbers[b] ||
    times[a] - times[b] ||
    ordinals[a] - ordinals[b] ||
    comparePrices(prices, a, b);

  const parts: MinutePart[] = [];
  for (let start = 0, end = 0; start < length; start = end) {
    const exchange = exchanges.values[exchanges.codes[start]];
    const symbol = symbols.values[symbols.codes[start]];
    const startMicros = floorTo(times[start], MICROS_PER_MINUTE);
    const marketRestarts = restartsOf(restarts, exchange, symbol);
    const numberingOf = (row: number): number =>
      numbers[row] >= 0 ? numberingStart(marketRestarts, times[row]) : UNNUMBERED;
    const numbering = numberingOf(start);
    let [first, last, high, low, tradeCount] = [start, start, start, start, 0];
    for (; end < length && end - start < MAX_SUMMED_ROWS; end++) {
      const isSameMarket =
        symbols.codes[end] === symbols.codes[start] && exchanges.codes[end] === exchanges.codes[start];
      const isSameMinute = times[end] >= startMicros && times[end] < startMicros + MICROS_PER_MINUTE;
      if (!isSameMarket || !isSameMinute || numberingOf(end) !== numbering) break;
      if (order(end, last) > 0) last = end;
      else if (order(end, first) < 0) first = end;
      if (comparePrices(prices, end, high) > 0) high = end;
      else if (comparePrices(prices, end, low) < 0) low = end;
      tradeCount += fillCounts[end];
    }
    const { volume, buyVolume, quoteVolume } = sumAmounts({ prices, quantities, isBuy }, start, end);
    const [open, highest, lowest, close] = [first, high, low, last].map((row) => decimalAt(prices, row));
    const candle = {
      exchange,
      symbol,
      startMicros,
      open,
      high: highest,
      low: lowest,
      close,
      volume,
      quoteVolume,
      buyVolume,
      tradeCount,
    };
    parts.push({ candle, numbering, first: placeAt(first), last: placeAt(last) });
  }
  return parts;
}

/** A candle for each market and minute. They are the same in whatever order the parts come. */
export function candlesOfParts(parts: readonly MinutePart[]): Candle[] {
  return Array.from(groupBy(parts, ({ candle }) => windowKey(candle)).values(), candleOfParts);
}

function candleOfParts(parts: readonly MinutePart[]): Candle {
  if (parts.length === 1) return parts[0].candle;
  const byNumbering = new Map<number, MinutePart>();
  for (const part of parts) {
    const known = byNumbering.get(part.numbering);
    byNumbering.set(part.numbering, known === undefined ? part : join(known, part, comparePlaces));
  }
  // Between numberings only the time says which trade came first.
  const byTime = (a: Place, b: Place): number => a.timestampMicros - b.timestampMicros;
  return [...byNumbering.values()].reduce((a, b) => join(a, b, byTime)).candle;
}

/** The price breaks a tie, so that even two sources that disagree give one result. */
function join(a: MinutePart, b: MinutePart, compare: (a: Place, b: Place) => number): MinutePart {
  const opening = (compare(a.first, b.first) || Number(a.candle.open - b.candle.open)) <= 0 ? a : b;
  const closing = (compare(a.last, b.last) || Number(a.candle.close - b.candle.close)) >= 0 ? a : b;
  const candle = {
    ...joinCandles(a.candle, b.candle),
    open: opening.candle.open,
    close: closing.candle.close,
  };
  return { candle, numbering: a.numbering, first: opening.first, last: closing.last };
}

function comparePlaces(a: Place, b: Place): number {
  return a.number - b.number || a.timestampMicros - b.timestampMicros || a.ordinal - b.ordinal;
}

/** For positive prices. */
function comparePrices(words: Int32Array, a: number, b: number): number {
  for (let word = 3; word >= 0; word--) {
    if (words[4 * a + word] !== words[4 * b + word])
      return words[4 * a + word] >>> 0 < words[4 * b + word] >>> 0 ? -1 : 1;
  }
  return 0;
}
