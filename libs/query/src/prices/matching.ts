import { decimalAt, partitionPoint, roughDecimalAt } from '@tickberg/iceberg';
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
  const step = isDescending ? -1 : 1;
  const [a, b] = [0, 1].map((side) => new Walk(sides[side].series, sides[1 - side], side, rules, step));
  while (a.hasTrade || b.hasTrade) {
    const isB = !a.hasTrade || (b.hasTrade && (isDescending ? b.micros >= a.micros : b.micros < a.micros));
    const walk = isB ? b : a;
    const quoteA = quoteAt(sides[0], isB ? walk.other : walk.row);
    const quoteB = quoteAt(sides[1], isB ? walk.row : walk.other);
    const distance = quoteA.price < quoteB.price ? quoteB.price - quoteA.price : quoteA.price - quoteB.price;
    if (rules.threshold === 0n || ONE_PERCENT * distance >= rules.threshold * quoteB.price)
      yield { side: Number(isB), turn: sides[Number(isB)].series.turns[walk.row], quotes: [quoteA, quoteB] };
    walk.advance();
  }
}

/** Goes through one side's trades that may be wanted, by their rough prices. */
class Walk {
  row: number;
  /** The other side's row, which is -1 for its trade before the series. */
  other: number;
  hasTrade = false;
  private readonly start: number;
  private readonly end: number;
  private readonly share: number;

  constructor(
    private readonly ours: Series,
    private readonly theirs: Side,
    private readonly side: number,
    private readonly rules: Rules,
    private readonly step: number,
  ) {
    const rowsBefore = (micros: number): number => partitionPoint(ours.times, (each) => each < micros);
    [this.start, this.end] = [rowsBefore(rules.fromMicros), rowsBefore(rules.toMicros)];
    this.row = step > 0 ? this.start - 1 : this.end;
    this.other = step > 0 ? -1 : theirs.series.length - 1;
    this.share = roughShare(rules.threshold);
    this.advance();
  }

  get micros(): number {
    return this.ours.times[this.row];
  }

  advance(): void {
    const { ours, start, end, step, share } = this;
    const { series: theirs, before } = this.theirs;
    let { row, other } = this;
    for (row += step; row >= start && row < end; row += step) {
      const micros = ours.times[row];
      while (other + 1 < theirs.length && theirs.times[other + 1] <= micros) other++;
      while (other >= 0 && theirs.times[other] > micros) other--;
      const otherMicros = other < 0 ? (before?.micros ?? -Infinity) : theirs.times[other];
      if (micros - otherMicros > this.rules.toleranceMicros) continue;
      const price = roughDecimalAt(ours.prices, row);
      const otherPrice = other < 0 ? Number(before?.price) : roughDecimalAt(theirs.prices, other);
      if (Math.abs(price - otherPrice) >= share * (this.side === 0 ? otherPrice : price)) break;
    }
    this.row = row;
    this.other = other;
    this.hasTrade = row >= start && row < end;
  }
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
