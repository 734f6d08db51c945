import { decimalAt, roughDecimalAt } from '@tickberg/iceberg';
import { AMOUNT } from '@tickberg/schema';
import type { Minute } from './minutes';
import type { Series } from './series';

const ONE_PERCENT = 100n * 10n ** BigInt(AMOUNT.scale);
/** Far more than rough prices can be off by, as a share of a price. */
const MARGIN = 1e-12;

export interface Rules {
  readonly fromMicros: number;
  readonly toMicros: number;
  readonly toleranceMicros: number;
  /** In percent of side b's price, as an unscaled `AMOUNT`. */
  readonly threshold: bigint;
}

export interface Quote {
  readonly micros: number;
  readonly price: bigint;
}

export interface Side {
  readonly series: Series;
  /** The last trade before the series. */
  readonly before: Quote | undefined;
}

export interface Match {
  /** Whose trade it is: 0 for side a, 1 for b. */
  readonly side: number;
  readonly turn: number;
  readonly quotes: readonly Quote[];
}

/** False only if no trade of a minute can differ from the other side's by the threshold. */
export function mayReach(
  minutes: readonly (readonly Minute[])[],
  before: readonly (Quote | undefined)[],
  startMicros: number,
  { toleranceMicros, threshold }: Rules,
): boolean {
  const [a, b] = minutes.map((parts, side) => {
    const quote = before[side];
    const carried =
      quote !== undefined && quote.micros >= startMicros - toleranceMicros ? [Number(quote.price)] : [];
    return [...carried, ...parts.flatMap(({ low, high }) => [low, high])];
  });
  if (a.length === 0 || b.length === 0) return false;
  const widest = Math.max(Math.max(...a) / Math.min(...b) - 1, 1 - Math.min(...a) / Math.max(...b));
  return widest >= roughShare(threshold);
}

/** By time, then side a before b, then turn. A trade is matched with the other side's last at or before its time. */
export function* matchTrades(sides: readonly Side[], rules: Rules, isDescending: boolean): Generator<Match> {
  const [a, b] = [0, 1].map((side) => candidatesOf(sides, side, rules));
  const step = isDescending ? -1 : 1;
  const next = [a, b].map(({ rows }) => (isDescending ? rows.length - 1 : 0));
  for (let left = a.rows.length + b.rows.length; left > 0; left--) {
    // NaN for a side that has none left.
    const [timeA, timeB] = [a, b].map(({ rows }, side) => sides[side].series.times[rows[next[side]]] ?? NaN);
    const side = Number.isNaN(timeA) || (isDescending ? timeB >= timeA : timeB < timeA) ? 1 : 0;
    const { rows, others } = side === 0 ? a : b;
    const [row, other] = [rows[next[side]], others[next[side]]];
    next[side] += step;
    const quotes = sides.map((each, index) => quoteAt(each, index === side ? row : other));
    const distance = quotes[0].price - quotes[1].price;
    if (ONE_PERCENT * (distance < 0n ? -distance : distance) >= rules.threshold * quotes[1].price)
      yield { side, turn: sides[side].series.turns[row], quotes };
  }
}

/** A side's rows that may be wanted, each with the other side's row, which is -1 for its trade before the series. */
function candidatesOf(
  sides: readonly Side[],
  side: number,
  rules: Rules,
): { rows: Int32Array; others: Int32Array } {
  const { fromMicros, toMicros, toleranceMicros } = rules;
  const { length, times, prices } = sides[side].series;
  const { series: theirs, before } = sides[1 - side];
  const [rows, others] = [new Int32Array(length), new Int32Array(length)];
  const share = roughShare(rules.threshold);
  let [count, other, otherMicros, otherPrice] = [0, -1, before?.micros ?? -Infinity, Number(before?.price)];
  for (let row = 0; row < length && times[row] < toMicros; row++) {
    if (other + 1 < theirs.length && theirs.times[other + 1] <= times[row]) {
      while (other + 1 < theirs.length && theirs.times[other + 1] <= times[row]) other++;
      otherMicros = theirs.times[other];
      otherPrice = roughDecimalAt(theirs.prices, other);
    }
    if (times[row] < fromMicros || times[row] - otherMicros > toleranceMicros) continue;
    const price = roughDecimalAt(prices, row);
    if (Math.abs(price - otherPrice) < share * (side === 0 ? otherPrice : price)) continue;
    rows[count] = row;
    others[count++] = other;
  }
  return { rows: rows.subarray(0, count), others };
}

function quoteAt({ series, before }: Side, row: number): Quote {
  return row < 0 && before !== undefined
    ? before
    : { micros: series.times[row], price: decimalAt(series.prices, row) };
}

/** A little under the threshold, as a share of a price. */
function roughShare(threshold: bigint): number {
  return (Number(threshold) / Number(ONE_PERCENT)) * (1 - MARGIN) - MARGIN;
}
