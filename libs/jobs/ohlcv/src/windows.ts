import { dayOf, floorTo, MICROS_PER_DAY, MICROS_PER_MINUTE, type Candle } from '@tickberg/schema';

export interface MarketDay {
  readonly exchange: string;
  readonly symbol: string;
  readonly day: number;
}

interface DayWindows extends MarketDay {
  /** The starts of its windows, or undefined for all of them. */
  starts: Set<number> | undefined;
}

type Window = Pick<Candle, 'exchange' | 'symbol' | 'startMicros'>;

/** Both ends are included. */
export interface TimeRange {
  readonly min: number;
  readonly max: number;
}

/** Some windows of one width. */
export interface Selection {
  readonly widthMicros: number;
  /** Whether a window, of this width or a narrower one, is inside one of these. */
  has(window: Window): boolean;
  /** The time that they take up, in whole periods: sorted, and none touching another. */
  ranges(periodMicros?: number): TimeRange[];
  /** Left out when the windows are every market's. */
  marketDays?(): MarketDay[];
}

export function everyMarketIn({ min, max }: TimeRange, widthMicros: number): Selection {
  return {
    widthMicros,
    has: ({ startMicros }) => startMicros >= min && startMicros <= max,
    ranges: (periodMicros = widthMicros) => [inWholePeriods({ min, max }, periodMicros)],
  };
}

export function inWholePeriods({ min, max }: TimeRange, periodMicros: number): TimeRange {
  return { min: floorTo(min, periodMicros), max: floorTo(max, periodMicros) + periodMicros - 1 };
}

/** The same time as sorted ranges, of which none touches another. */
export function joinRanges(ranges: readonly TimeRange[]): TimeRange[] {
  const joined: TimeRange[] = [];
  for (const range of ranges.toSorted((a, b) => a.min - b.min)) {
    const last = joined.at(-1);
    if (last === undefined || range.min > last.max + 1) joined.push(range);
    else joined[joined.length - 1] = { min: last.min, max: Math.max(last.max, range.max) };
  }
  return joined;
}

/** Chosen windows of chosen markets. */
export class Windows implements Selection {
  private readonly days = new Map<string, DayWindows>();

  constructor(readonly widthMicros: number) {}

  add({ exchange, symbol, startMicros }: Window): void {
    const marketDay = { exchange, symbol, day: dayOf(startMicros) };
    const key = marketDayKey(marketDay);
    if (!this.days.has(key)) this.days.set(key, { ...marketDay, starts: new Set() });
    this.days.get(key)?.starts?.add(floorTo(startMicros, this.widthMicros));
  }

  addDay({ exchange, symbol, day }: MarketDay): void {
    this.days.set(marketDayKey({ exchange, symbol, day }), { exchange, symbol, day, starts: undefined });
  }

  has({ exchange, symbol, startMicros }: Window): boolean {
    const day = this.days.get(marketDayKey({ exchange, symbol, day: dayOf(startMicros) }));
    return day !== undefined && (day.starts?.has(floorTo(startMicros, this.widthMicros)) ?? true);
  }

  marketDays(): MarketDay[] {
    return [...this.days.values()];
  }

  /** The windows of a greater or equal width that hold these. */
  widened(widthMicros: number): Windows {
    const wider = new Windows(widthMicros);
    for (const [key, day] of this.days) {
      wider.days.set(key, {
        ...day,
        starts: day.starts && new Set(Array.from(day.starts, (start) => floorTo(start, widthMicros))),
      });
    }
    return wider;
  }

  ranges(periodMicros: number = this.widthMicros): TimeRange[] {
    const [wholeDays, starts] = [new Set<number>(), new Set<number>()];
    for (const each of this.days.values()) {
      if (each.starts === undefined) wholeDays.add(each.day * MICROS_PER_DAY);
      else for (const start of each.starts) starts.add(start);
    }
    const from = (lengthMicros: number) => (min: number) =>
      inWholePeriods({ min, max: min + lengthMicros - 1 }, periodMicros);
    return joinRanges([
      ...Array.from(wholeDays, from(MICROS_PER_DAY)),
      ...Array.from(starts, from(this.widthMicros)),
    ]);
  }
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
    has: (window) => first.has(window) || second.has(window),
    ranges: (periodMicros = first.widthMicros) =>
      joinRanges([...first.ranges(periodMicros), ...second.ranges(periodMicros)]),
  };
}

export function marketDayKey({ exchange, symbol, day }: MarketDay): string {
  return `${exchange}:${symbol}:${day}`;
}

export function windowKey({ exchange, symbol, startMicros }: Window): string {
  return `${exchange}:${symbol}:${startMicros}`;
}
