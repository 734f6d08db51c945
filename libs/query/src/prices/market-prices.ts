import { hash } from 'node:crypto';
import { Lru, planFiles, readFile, type FileTask, type Table } from '@tickberg/iceberg';
import { floorTo, MICROS_PER_DAY, MICROS_PER_MINUTE } from '@tickberg/schema';
import { tradesFilter, type Interval } from '../filters';
import type { HeldMarket } from '../markets';
import { boundsOf } from '../ordered-scan';
import { endsLater, minutesOf, type Minute } from './minutes';
import { PRICE_COLUMNS, seriesOf, type PriceBatch, type Series } from './series';

/** About 12 MB, and a month of one busy market. */
const CACHED_MINUTES = 50_000;
const CACHED_TRADE_BYTES = 16 << 20;
const BYTES_A_TRADE = 32;

/** A minute of one file. */
export interface FileMinute extends Minute {
  readonly task: FileTask;
}

/** Files never change, so nothing here goes stale. Requests that come together share one read. */
class Remembered<Item> {
  private readonly items: Lru<Item>;
  private readonly loading = new Map<string, Promise<Item>>();

  constructor(
    capacity: number,
    private readonly weigh: (item: Item) => number,
  ) {
    this.items = new Lru(capacity);
  }

  async get(key: string, load: () => Promise<Item>): Promise<Item> {
    const known = this.items.get(key) ?? this.loading.get(key);
    if (known !== undefined) return known;
    const loading = load().finally(() => this.loading.delete(key));
    this.loading.set(key, loading);
    const item = await loading;
    this.items.set(key, item, this.weigh(item));
    return item;
  }
}

interface Caches {
  readonly minutes: Remembered<readonly Minute[]>;
  readonly trades: Remembered<Series>;
}

const CACHES = new WeakMap<Table['warehouse'], Caches>();

/** One market's prices in gold: summed up by the minute for each file, and trade by trade where that is not enough. */
export class MarketPrices {
  private readonly caches: Caches;

  constructor(
    readonly gold: Table,
    readonly market: HeldMarket,
    /** Stops the reading. */
    private readonly signal?: AbortSignal,
  ) {
    this.caches = CACHES.get(gold.warehouse) ?? {
      minutes: new Remembered(CACHED_MINUTES, ({ length }) => length + 1),
      trades: new Remembered(CACHED_TRADE_BYTES, ({ length }) => BYTES_A_TRADE * length + 4096),
    };
    CACHES.set(gold.warehouse, this.caches);
  }

  files(range: Interval): Promise<FileTask[]> {
    return planFiles(this.gold, { filter: tradesFilter(this.market, range) });
  }

  /** In the order of their first trades. Those of different files may overlap. */
  async minutesIn(tasks: readonly FileTask[]): Promise<FileMinute[]> {
    const all: FileMinute[] = [];
    for (const task of tasks) {
      this.signal?.throwIfAborted();
      const minutes = await this.caches.minutes.get(this.keyOf(task), async () => {
        const found: Minute[][] = [];
        for await (const batch of this.read(task, {})) found.push(minutesOf(seriesOf([batch])));
        return found.flat();
      });
      for (const minute of minutes) all.push({ task, ...minute });
    }
    return all.sort((a, b) => a.firstMicros - b.firstMicros || a.firstTurn - b.firstTurn);
  }

  /** Every trade of these minutes, which must be all that their files have between the first and the last. */
  async tradesOf(minutes: readonly FileMinute[]): Promise<Series> {
    this.signal?.throwIfAborted();
    const spans = new Map<FileTask, { fromMicros: number; toMicros: number }>();
    for (const { task, firstMicros } of minutes) {
      const start = floorTo(firstMicros, MICROS_PER_MINUTE);
      const { fromMicros = start, toMicros = start } = spans.get(task) ?? {};
      spans.set(task, {
        fromMicros: Math.min(fromMicros, start),
        toMicros: Math.max(toMicros, start + MICROS_PER_MINUTE),
      });
    }
    const keys = [...spans].map(
      ([task, range]) => `${this.keyOf(task)} ${range.fromMicros} ${range.toMicros}`,
    );
    return this.caches.trades.get(hash('sha1', keys.join()), async () => {
      const batches: PriceBatch[] = [];
      for (const [task, range] of spans)
        for await (const batch of this.read(task, range)) batches.push(batch);
      return seriesOf(batches);
    });
  }

  /** The minute with the last trade before the start of a minute, among these files or else in all of gold. */
  async lastBefore(micros: number, among?: readonly FileTask[]): Promise<Minute | undefined> {
    if (among === undefined) {
      // Mostly it is near, and then the older manifests stay closed.
      const fromMicros = floorTo(micros, MICROS_PER_DAY) - MICROS_PER_DAY;
      const near = await this.lastBefore(micros, await this.files({ fromMicros, toMicros: micros }));
      if (near !== undefined && near.lastMicros >= fromMicros) return near;
      return this.lastBefore(micros, await this.files({ toMicros: micros }));
    }
    const bounded = among.map((task) => ({ task, bounds: boundsOf(this.gold, task, 'timestamp') }));
    const earlier = bounded
      .filter(({ bounds }) => bounds[0] < micros)
      .sort((a, b) => b.bounds[1] - a.bounds[1]);
    let last: Minute | undefined;
    for (const { task, bounds } of earlier) {
      if (last !== undefined && bounds[1] < last.lastMicros) break;
      for (const minute of await this.minutesIn([task]))
        if (minute.lastMicros < micros && (last === undefined || endsLater(minute, last))) last = minute;
    }
    return last;
  }

  private read(task: FileTask, range: Interval): AsyncGenerator<PriceBatch> {
    return readFile(this.gold, task, {
      columns: PRICE_COLUMNS,
      keepsFiles: true,
      filter: tradesFilter(this.market, range),
    });
  }

  private keyOf({ key }: FileTask): string {
    return `${key} ${this.market.exchange} ${this.market.symbol}`;
  }
}
