import { groupBy, partitionPoint, type Filter } from '@tickberg/iceberg';
import { inWholePeriods, joinRanges, marketWithId, overlapOf, type TimeRange } from '@tickberg/lakehouse';

/** In place of a market's id. */
export const EVERY_MARKET = -1;

export interface MarketTime extends TimeRange {
  readonly market: number;
}

/** Some time of some markets. */
export class Scope {
  /** Each market's are sorted, and none touches another. */
  readonly parts: readonly MarketTime[];
  private readonly own = new Map<number, readonly TimeRange[]>();
  private readonly withShared = new Map<number, readonly TimeRange[]>();

  constructor(parts: readonly MarketTime[] = []) {
    for (const [market, some] of groupBy(parts, (part) => part.market))
      this.own.set(market, joinRanges(some));
    this.parts = [...this.own].flatMap(([market, ranges]) => timeOf(market, ranges));
  }

  get isEmpty(): boolean {
    return this.parts.length === 0;
  }

  rangesOf(market: number): readonly TimeRange[] {
    const [own, shared] = [this.own.get(market), this.own.get(EVERY_MARKET)];
    if (own === undefined || shared === undefined) return own ?? shared ?? [];
    const ranges = this.withShared.get(market) ?? joinRanges([...own, ...shared]);
    this.withShared.set(market, ranges);
    return ranges;
  }

  overlaps(market: number, min: number, max: number = min): boolean {
    const ranges = this.rangesOf(market);
    const at = partitionPoint(ranges, (range) => range.max < min);
    return at < ranges.length && ranges[at].min <= max;
  }

  /** The time that any market has. */
  ranges(): TimeRange[] {
    return joinRanges(this.parts);
  }

  /** For a table with the columns `exchange` and `symbol`. */
  marketFilter(): Filter {
    if (this.own.has(EVERY_MARKET)) return {};
    const markets = [...this.own.keys()].map(marketWithId);
    return {
      exchange: [...new Set(markets.map(({ exchange }) => exchange))],
      symbol: [...new Set(markets.map(({ symbol }) => symbol))],
    };
  }

  /** With each part's time replaced by none, one or several. */
  map(change: (part: MarketTime) => readonly TimeRange[]): Scope {
    return new Scope(this.parts.flatMap((part) => timeOf(part.market, change(part))));
  }

  within(range: TimeRange): Scope {
    return this.map((part) => overlapOf(part, range));
  }

  inWindows(widthMicros: number): Scope {
    return this.map((part) => [inWholePeriods(part, widthMicros)]);
  }

  with(parts: readonly MarketTime[]): Scope {
    return new Scope([...this.parts, ...parts]);
  }
}

export function timeOf(market: number, ranges: readonly TimeRange[]): MarketTime[] {
  return ranges.map(({ min, max }) => ({ market, min, max }));
}
