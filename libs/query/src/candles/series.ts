import { Lru, type Table } from '@tickberg/iceberg';
import { candlesOf, dayOf, type StoredCandle } from '@tickberg/schema';
import { inRange, type Interval } from '../filters';
import type { HeldMarket } from '../markets';
import { scanInOrder } from '../ordered-scan';
import { filled, rolledUp, windowStart, type Pages } from './windows';

/** Charts ask for the same few windows again and again. These many candles are kept until the table's next commit. */
const KEPT_CANDLES = 2000;
const KEPT = new WeakMap<Table['metadata'], Lru<StoredCandle[]>>();

/** One market's candles of one width. A range's ends are starts of windows. */
export class CandleSeries {
  constructor(
    private readonly table: Table,
    private readonly market: HeldMarket,
    private readonly widthMicros: number,
    /** If set, windows without trades are filled in, but none that starts at this time or later. */
    private readonly fillsUntilMicros: number | undefined,
  ) {}

  async *oldestFirst(range: Interval): Pages {
    const { widthMicros, fillsUntilMicros } = this;
    const { fromMicros, toMicros } = range;
    const pages = rolledUp(this.stored(range), widthMicros);
    if (fillsUntilMicros === undefined) return yield* pages;
    const last = fromMicros === undefined ? undefined : await this.newest({ toMicros: fromMicros });
    const before = last && { ...last, startMicros: (fromMicros ?? 0) - widthMicros };
    yield* filled(
      pages,
      widthMicros,
      before,
      toMicros === undefined ? undefined : Math.min(toMicros, fillsUntilMicros),
    );
  }

  /** Windows are rolled up and filled going forward, so it goes back a block of them at a time. */
  async *newestFirst({ fromMicros = -Infinity, toMicros }: Interval, blockWindows: number): Pages {
    const { widthMicros, fillsUntilMicros } = this;
    const startOf = (micros: number): number => windowStart(micros, widthMicros);
    const isFilled = fillsUntilMicros !== undefined;
    let endMicros = toMicros;
    if (isFilled && endMicros !== undefined)
      endMicros = Math.min(endMicros, startOf(fillsUntilMicros + widthMicros - 1));
    for (;;) {
      const newest = await this.newest({ toMicros: endMicros });
      if (newest === undefined) return;
      if (!isFilled || endMicros === undefined) endMicros = startOf(newest.startMicros) + widthMicros;
      if (endMicros <= fromMicros) return;
      const startMicros = Math.max(fromMicros, endMicros - blockWindows * widthMicros, startOf(0));
      const block: StoredCandle[][] = [];
      for await (const page of this.oldestFirst({ fromMicros: startMicros, toMicros: endMicros }))
        block.push(page);
      yield block.flat().reverse();
      endMicros = startMicros;
    }
  }

  private async newest(range: Interval): Promise<StoredCandle | undefined> {
    for await (const page of this.stored(range, true)) return page[0];
    return undefined;
  }

  private async *stored(range: Interval, isDescending: boolean = false): Pages {
    const { table, market } = this;
    const kept = KEPT.get(table.metadata) ?? new Lru(KEPT_CANDLES);
    KEPT.set(table.metadata, kept);
    const key = [market.exchange, market.symbol, range.fromMicros, range.toMicros, isDescending].join(' ');
    const known = kept.get(key);
    if (known !== undefined) return void (yield known);
    const filter = {
      exchange: [market.exchange],
      symbol: [market.symbol],
      window_date: inRange(range, dayOf),
      window_start: inRange(range),
    };
    const all: StoredCandle[] = [];
    for await (const batch of scanInOrder(table, filter, ['window_start'], {
      isDescending,
      keepsFiles: true,
    })) {
      const page = candlesOf(batch);
      // More than that is too heavy for the cache.
      if (all.length < KEPT_CANDLES) all.push(...page);
      yield page;
    }
    kept.set(key, all, 1 + all.length);
  }
}
