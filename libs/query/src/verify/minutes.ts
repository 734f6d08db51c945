import type { Candle } from '@tickberg/schema';
import type { Group, Trades } from './trades';

// The candles of gold's rows in plain arithmetic. This shares no code with the candle job, whose work it checks.

/** What orders trades, in turn. The price settles a tie, so that any order of rows gives one candle. */
interface Place {
  readonly number: number;
  readonly timestampMicros: number;
  readonly ordinal: number;
  readonly price: bigint;
}

/** One market's trades in one minute. */
export class Minute {
  /** Which candle tables have yet to take some of them, a bit for each. */
  waitingTables: number = 0;
  /** Trades go by number only within one numbering. */
  private readonly ends: { numbering: number | undefined; first: Place; last: Place }[] = [];
  private high: bigint | undefined;
  private low: bigint | undefined;
  private volume = 0n;
  private buyVolume = 0n;
  private quoteVolume = 0n;
  private tradeCount = 0;

  add(trades: Trades, { numbering, start, end }: Group): void {
    const placeAt = (row: number): Place => ({
      number: numbering === undefined ? 0 : trades.numbers[row],
      timestampMicros: trades.times[row],
      ordinal: trades.ordinals[row] || 0,
      price: trades.priceAt(row),
    });
    let ends = this.ends.find((each) => each.numbering === numbering);
    if (ends === undefined)
      this.ends.push((ends = { numbering, first: placeAt(start), last: placeAt(start) }));
    for (let row = start; row < end; row++) {
      const place = placeAt(row);
      const { price } = place;
      const quantity = trades.quantityAt(row);
      if (inOrder(place, ends.last) > 0) ends.last = place;
      else if (inOrder(place, ends.first) < 0) ends.first = place;
      if (this.high === undefined || price > this.high) this.high = price;
      if (this.low === undefined || price < this.low) this.low = price;
      this.volume += quantity;
      this.quoteVolume += price * quantity;
      if (trades.sideAt(row) === 'BUY') this.buyVolume += quantity;
      this.tradeCount += trades.fillCounts[row];
    }
  }

  amounts(): Amounts {
    const { high = 0n, low = 0n, volume, buyVolume, quoteVolume, tradeCount } = this;
    const open = this.ends.map(({ first }) => first).reduce((a, b) => (inTime(a, b) <= 0 ? a : b)).price;
    const close = this.ends.map(({ last }) => last).reduce((a, b) => (inTime(a, b) >= 0 ? a : b)).price;
    return { open, high, low, close, volume, buyVolume, quoteVolume, tradeCount };
  }
}

export type Amounts = Omit<Candle, 'exchange' | 'symbol' | 'startMicros'>;

export function followedBy(earlier: Amounts, later: Amounts): Amounts {
  return {
    open: earlier.open,
    high: later.high > earlier.high ? later.high : earlier.high,
    low: later.low < earlier.low ? later.low : earlier.low,
    close: later.close,
    volume: earlier.volume + later.volume,
    buyVolume: earlier.buyVolume + later.buyVolume,
    quoteVolume: earlier.quoteVolume + later.quoteVolume,
    tradeCount: earlier.tradeCount + later.tradeCount,
  };
}

function inOrder(a: Place, b: Place): number {
  return (
    a.number - b.number ||
    a.timestampMicros - b.timestampMicros ||
    a.ordinal - b.ordinal ||
    Number(a.price - b.price)
  );
}

function inTime(a: Place, b: Place): number {
  return a.timestampMicros - b.timestampMicros || Number(a.price - b.price);
}
