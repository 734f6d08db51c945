import { dictionaryOf, numbersOf, wordsOf, type Batch } from '@tickberg/iceberg';
import { restartsOf, type Restarts } from '@tickberg/lakehouse';
import {
  compareDecimalRows,
  copyDecimal,
  floorTo,
  MICROS_PER_MINUTE,
  numberingStart,
} from '@tickberg/schema';
import { blankCandles, type Candles } from './candles';
import { marketId } from './markets';
import { UNNUMBERED } from './plain-parts';
import { MAX_SUMMED_ROWS, sumAmounts, type Amounts } from './sums';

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

type TradeBatch = Batch<(typeof PART_COLUMNS)[number]>;

/** Many a `MinutePart`, as columns. A place is three numbers: the trade's number, time and ordinal. */
export interface MinuteParts extends Candles {
  readonly numbering: Float64Array;
  readonly first: Float64Array;
  readonly last: Float64Array;
}

interface Trades extends Amounts {
  readonly times: Float64Array;
  /** NaN where there is none. */
  readonly numbers: Float64Array;
  readonly ordinals: Int32Array;
  readonly fillCounts: Int32Array;
}

/** Rows that share a market, a minute and a numbering. Each run begins where the one before ends. */
interface Runs {
  readonly ends: number[];
  readonly markets: number[];
  readonly numberings: number[];
}

/** A part for each run of rows. Gold is sorted, so there is about one for each candle. */
export function minutePartsOf(batch: TradeBatch, restarts: Restarts): MinuteParts {
  const { columns } = batch;
  const sides = dictionaryOf(columns.side);
  const trades: Trades = {
    prices: wordsOf(columns.price),
    quantities: wordsOf(columns.quantity),
    sides: sides.codes,
    buySide: sides.values.indexOf('BUY'),
    times: numbersOf(columns.timestamp),
    numbers: numbersOf(columns.source_sequence),
    ordinals: wordsOf(columns.source_ordinal),
    fillCounts: wordsOf(columns.fill_count),
  };
  const { ends, markets, numberings } = runsOf(batch, trades, restarts);
  const parts = Object.assign(blankCandles(ends.length), {
    numbering: new Float64Array(numberings),
    first: new Float64Array(3 * ends.length),
    last: new Float64Array(3 * ends.length),
  });
  parts.market.set(markets);
  for (let at = 0, start = 0; at < ends.length; start = ends[at++]) {
    parts.startMicros[at] = floorTo(trades.times[start], MICROS_PER_MINUTE);
    findPrices(parts, at, trades, start, ends[at]);
    sumAmounts(parts, at, trades, start, ends[at]);
  }
  return parts;
}

function runsOf({ length, columns }: TradeBatch, trades: Trades, restarts: Restarts): Runs {
  const [exchanges, symbols] = [columns.exchange, columns.symbol].map(dictionaryOf);
  const runs: Runs = { ends: [], markets: [], numberings: [] };
  for (let start = 0; start < length;) {
    const exchange = exchanges.values[exchanges.codes[start]];
    const symbol = symbols.values[symbols.codes[start]];
    const [market, marketRestarts] = [marketId(exchange, symbol), restartsOf(restarts, exchange, symbol)];
    const marketEnd = endOfMarket(exchanges.codes, symbols.codes, start, length);
    while (start < marketEnd) {
      runs.markets.push(market);
      runs.numberings.push(numberingAt(trades, start, marketRestarts));
      start = endOfRun(trades, start, Math.min(marketEnd, start + MAX_SUMMED_ROWS), marketRestarts);
      runs.ends.push(start);
    }
  }
  return runs;
}

function endOfMarket(exchanges: Int32Array, symbols: Int32Array, start: number, limit: number): number {
  const [exchange, symbol] = [exchanges[start], symbols[start]];
  let end = start + 1;
  while (end < limit && symbols[end] === symbol && exchanges[end] === exchange) end++;
  return end;
}

function endOfRun(trades: Trades, start: number, limit: number, restarts: readonly number[]): number {
  const { times } = trades;
  const from = floorTo(times[start], MICROS_PER_MINUTE);
  const until = from + MICROS_PER_MINUTE;
  const numbering = numberingAt(trades, start, restarts);
  let end = start + 1;
  while (
    end < limit &&
    times[end] >= from &&
    times[end] < until &&
    numberingAt(trades, end, restarts) === numbering
  )
    end++;
  return end;
}

function numberingAt({ numbers, times }: Trades, row: number, restarts: readonly number[]): number {
  if (!(numbers[row] >= 0)) return UNNUMBERED;
  return restarts.length === 0 ? 0 : numberingStart(restarts, times[row]);
}

/** Fills in all of a part that is not a sum of amounts. */
function findPrices(parts: MinuteParts, at: number, trades: Trades, start: number, end: number): void {
  const { prices, numbers, fillCounts } = trades;
  let first = start;
  let last = start;
  let high = start;
  let low = start;
  let tradeCount = fillCounts[start];
  for (let row = start + 1; row < end; row++) {
    if (numbers[row] > numbers[last] || compareTrades(trades, row, last) > 0) last = row;
    else if (compareTrades(trades, row, first) < 0) first = row;
    if (compareDecimalRows(prices, row, prices, high) > 0) high = row;
    else if (compareDecimalRows(prices, row, prices, low) < 0) low = row;
    tradeCount += fillCounts[row];
  }
  parts.tradeCount[at] = tradeCount;
  copyDecimal(parts.open, at, prices, first);
  copyDecimal(parts.high, at, prices, high);
  copyDecimal(parts.low, at, prices, low);
  copyDecimal(parts.close, at, prices, last);
  setPlace(parts.first, at, trades, first);
  setPlace(parts.last, at, trades, last);
}

function compareTrades({ numbers, times, ordinals, prices }: Trades, a: number, b: number): number {
  return (
    numbers[a] - numbers[b] ||
    times[a] - times[b] ||
    ordinals[a] - ordinals[b] ||
    compareDecimalRows(prices, a, prices, b)
  );
}

function setPlace(places: Float64Array, at: number, trades: Trades, row: number): void {
  places[3 * at] = trades.numbers[row];
  places[3 * at + 1] = trades.times[row];
  places[3 * at + 2] = trades.ordinals[row];
}
