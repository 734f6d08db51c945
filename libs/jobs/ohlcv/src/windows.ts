import { partitionPoint } from '@tickberg/iceberg';
import { inWholePeriods, joinRanges, type TimeRange } from '@tickberg/lakehouse';
import { dayOf, floorTo, MICROS_PER_DAY, MICROS_PER_MINUTE } from '@tickberg/schema';
import type { Candles } from './candles';

export interface MarketDay {
  readonly market: number;
  readonly day: number;
}

type Keys = Pick<Candles, 'length' | 'market' | 'startMicros'>;

/** Some windows of one width. Every list of ranges is sorted, and none of them touches another. */
export interface Selection {
  readonly widthMicros: number;
  /** The time that one market's windows take up. */
  rangesOf(market: number): readonly TimeRange[];
  /** The time that they all take up, in whole periods. */
  ranges(periodMicros?: number): readonly TimeRange[];
  /** Left out when the windows are every market's. */
  markets?(): number[];
}

export function everyMarketIn(range: TimeRange, widthMicros: number): Selection {
  return {
    widthMicros,
    rangesOf: () => [range],
    ranges: (periodMicros = widthMicros) => [inWholePeriods(range, periodMicros)],
  };
}

/** For each candle, of the windows' width or a narrower one, 1 if it is inside one of them. */
export function insideFlags({ length, market, startMicros }: Keys, windows: Selection): Uint8Array {
  const flags = new Uint8Array(length);
  let ranges: readonly TimeRange[] = [];
  for (let row = 0, at = 0; row < length; row++) {
    const micros = startMicros[row];
    if (row === 0 || market[row] !== market[row - 1] || micros < startMicros[row - 1]) {
      ranges = windows.rangesOf(market[row]);
      at = firstEndingAfter(ranges, micros);
    }
    while (at < ranges.length && ranges[at].max < micros) at++;
    if (at < ranges.length && ranges[at].min <= micros) flags[row] = 1;
  }
  return flags;
}

function firstEndingAfter(ranges: readonly TimeRange[], micros: number): number {
  return partitionPoint(ranges, ({ max }) => max < micros);
}

/** Chosen windows of chosen markets. */
export class Windows implements Selection {
  private readonly byMarket = new Map<number, TimeRange[]>();
  /** The markets whose ranges have not been joined since one was added out of order. */
  private readonly unsorted = new Set<number>();

  constructor(readonly widthMicros: number) {}

  /** Adds the windows that hold these candles. */
  add({ length, market, startMicros }: Keys): void {
    const { widthMicros } = this;
    for (let row = 0; row < length;) {
      const id = market[row];
      const min = floorTo(startMicros[row], widthMicros);
      let end = min + widthMicros;
      for (row++; row < length && market[row] === id; row++) {
        if (startMicros[row] < min || startMicros[row] >= end + widthMicros) break;
        if (startMicros[row] >= end) end += widthMicros;
      }
      this.addRange(id, { min, max: end - 1 });
    }
  }

  addDay({ market, day }: MarketDay): void {
    this.addRange(market, { min: day * MICROS_PER_DAY, max: (day + 1) * MICROS_PER_DAY - 1 });
  }

  markets(): number[] {
    return [...this.byMarket.keys()];
  }

  rangesOf(market: number): readonly TimeRange[] {
    if (this.unsorted.delete(market)) this.byMarket.set(market, joinRanges(this.byMarket.get(market) ?? []));
    return this.byMarket.get(market) ?? [];
  }

  marketDays(): MarketDay[] {
    const days: MarketDay[] = [];
    for (const market of this.markets()) {
      for (const { min, max } of coarsened(this.rangesOf(market), MICROS_PER_DAY))
        for (let day = dayOf(min); day <= dayOf(max); day++) days.push({ market, day });
    }
    return days;
  }

  /** The windows of a greater or equal width that hold these. */
  widened(widthMicros: number): Windows {
    const wider = new Windows(widthMicros);
    for (const market of this.markets())
      wider.byMarket.set(market, coarsened(this.rangesOf(market), widthMicros));
    return wider;
  }

  ranges(periodMicros: number = this.widthMicros): TimeRange[] {
    return joinRanges(this.markets().flatMap((market) => coarsened(this.rangesOf(market), periodMicros)));
  }

  private addRange(market: number, range: TimeRange): void {
    let ranges = this.byMarket.get(market);
    if (ranges === undefined) this.byMarket.set(market, (ranges = []));
    else if (range.min <= ranges[ranges.length - 1].max + 1) this.unsorted.add(market);
    ranges.push(range);
  }
}

/** Sorted ranges in whole periods, joined where they then touch. */
function coarsened(ranges: readonly TimeRange[], periodMicros: number): TimeRange[] {
  const joined: TimeRange[] = [];
  for (let at = 0; at < ranges.length;) {
    const min = floorTo(ranges[at].min, periodMicros);
    let end = min;
    for (; at < ranges.length && ranges[at].min < end + periodMicros; at++)
      if (ranges[at].max >= end) end = floorTo(ranges[at].max, periodMicros) + periodMicros;
    joined.push({ min, max: end - 1 });
  }
  return joined;
}

export function wholeDays(marketDays: readonly MarketDay[]): Windows {
  const windows = new Windows(MICROS_PER_MINUTE);
  for (const marketDay of marketDays) windows.addDay(marketDay);
  return windows;
}

/** The windows of either, at the width of the first. */
export function eitherOf(first: Selection, second: Selection): Selection {
  return {
    widthMicros: first.widthMicros,
    rangesOf: (market) => joinRanges([...first.rangesOf(market), ...second.rangesOf(market)]),
    ranges: (periodMicros = first.widthMicros) =>
      joinRanges([...first.ranges(periodMicros), ...second.ranges(periodMicros)]),
  };
}
