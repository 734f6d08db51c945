import { dayOf, floorTo, MICROS_PER_DAY, type Candle } from '@tickberg/schema';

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

/** A set of markets' windows of one width. */
export class Windows {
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

  /** Whether a window, of this width or a narrower one, is inside one of these. */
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

  /** The time that the windows of all markets take up, in whole periods of `periodMicros`: sorted, with both ends included. */
  ranges(periodMicros: number = this.widthMicros): { min: number; max: number }[] {
    const ends = new Map<number, number>();
    const cover = (from: number, lengthMicros: number): void => {
      const start = floorTo(from, periodMicros);
      ends.set(
        start,
        Math.max(ends.get(start) ?? 0, floorTo(from + lengthMicros - 1, periodMicros) + periodMicros),
      );
    };
    for (const { day, starts } of this.days.values()) {
      if (starts === undefined) cover(day * MICROS_PER_DAY, MICROS_PER_DAY);
      else for (const start of starts) cover(start, this.widthMicros);
    }
    const ranges: { min: number; max: number }[] = [];
    for (const [start, end] of [...ends].sort(([a], [b]) => a - b)) {
      const last = ranges.at(-1);
      if (last !== undefined && start <= last.max + 1) last.max = Math.max(last.max, end - 1);
      else ranges.push({ min: start, max: end - 1 });
    }
    return ranges;
  }
}

export function marketDayKey({ exchange, symbol, day }: MarketDay): string {
  return `${exchange}:${symbol}:${day}`;
}

export function windowKey({ exchange, symbol, startMicros }: Window): string {
  return `${exchange}:${symbol}:${startMicros}`;
}
