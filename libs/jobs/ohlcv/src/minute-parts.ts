import { dictionaryOf, numbersOf, wordsOf, type Batch } from '@tickberg/iceberg';
import {
  extremesOf,
  marketRunsOf,
  marketWithId,
  restartsOf,
  type MarketRun,
  type Restarts,
} from '@tickberg/lakehouse';
import {
  compareDecimalRows,
  copyDecimal,
  MAX_SUMMED_ROWS,
  MICROS_PER_MINUTE,
  numberingStart,
  sumAmounts,
  type Amounts,
} from '@tickberg/schema';
import { blankCandles, type Candles } from './candles';
import { UNNUMBERED } from './plain-parts';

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

interface MarketRows extends MarketRun {
  readonly restarts: readonly number[];
}

/** A part for each run of rows that share a market, a minute and a numbering. Gold is sorted, so they are few. */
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
  const markets = marketRunsOf(batch).map(({ market, start, end }): MarketRows => {
    const { exchange, symbol } = marketWithId(market);
    return { market, start, end, restarts: restartsOf(restarts, exchange, symbol) };
  });
  const ends: number[] = [];
  for (const run of markets) addRunEnds(ends, trades, run);
  const parts = Object.assign(blankCandles(ends.length), {
    numbering: new Float64Array(ends.length),
    first: new Float64Array(3 * ends.length),
    last: new Float64Array(3 * ends.length),
  });
  markets.reduce((at, run) => fillParts(parts, at, ends, trades, run), 0);
  return parts;
}

function addRunEnds(ends: number[], trades: Trades, { start, end, restarts }: MarketRows): void {
  for (let row = start; row < end; ends.push(row))
    row = endOfRun(trades, row, Math.min(end, row + MAX_SUMMED_ROWS), restarts);
}

/** Fills in a market's parts, from the one at `firstAt`. Gives the index of the next. */
function fillParts(
  parts: MinuteParts,
  firstAt: number,
  ends: readonly number[],
  trades: Trades,
  run: MarketRows,
): number {
  let at = firstAt;
  for (let start = run.start; start < run.end; start = ends[at++]) {
    parts.market[at] = run.market;
    parts.startMicros[at] = minuteOf(trades.times[start]);
    parts.numbering[at] = numberingAt(trades, start, run.restarts);
    findPrices(parts, at, trades, start, ends[at]);
    sumAmounts(parts, at, trades, start, ends[at]);
  }
  return at;
}

function minuteOf(micros: number): number {
  return Math.floor(micros / MICROS_PER_MINUTE) * MICROS_PER_MINUTE;
}

function endOfRun(trades: Trades, start: number, limit: number, restarts: readonly number[]): number {
  const { times } = trades;
  const from = minuteOf(times[start]);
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
  for (let row = start + 1; row < end; row++) {
    if (numbers[row] > numbers[last] || compareTrades(trades, row, last) > 0) last = row;
    else if (compareTrades(trades, row, first) < 0) first = row;
  }
  const { low, high, tradeCount } = extremesOf(prices, fillCounts, start, end);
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
