import { Warehouse, type Catalog, type Chance, type Storage } from '@tickberg/iceberg';
import { MemoryCatalog, memoryCodec, MemoryStorage } from '@tickberg/iceberg/memory';
import { Lakehouse } from '@tickberg/lakehouse';
import { Random } from '@tickberg/testkit';
import { Timeline } from './timeline';

export const MINUTE_MS = 60_000;
export const HOUR_MS = 60 * MINUTE_MS;
export const DAY_MS = 24 * HOUR_MS;

/** What all the processes of one history share. */
export class World {
  readonly random: Random;
  readonly timeline: Timeline;
  readonly storage: Storage;
  readonly catalog: Catalog;
  /** How often each kind of thing happened. */
  readonly events: Record<string, number> = {};
  readonly problems: string[] = [];
  isDiskFull = false;
  /** Once the faults have ended, a request that is still on its way is lost. */
  isOver = false;
  private readonly codec = memoryCodec();
  private names = 0;

  constructor(seed: number, print?: (line: string) => void) {
    this.random = new Random(Math.imul(seed, 0x9e3779b1) >>> 0);
    this.timeline = new Timeline(Date.UTC(2024, 11, 27) + this.random.below(4 * DAY_MS), print);
    this.storage = new MemoryStorage(this.timeline.nowMs);
    this.catalog = new MemoryCatalog('/lake', this.timeline.nowMs, this.uuid);
  }

  readonly uuid = (): string => String(++this.names);

  /** True about once in so many times. */
  oneIn(times: number): boolean {
    return this.random.below(times) === 0;
  }

  pick<Item>(items: readonly Item[]): Item {
    return items[this.random.below(items.length)];
  }

  count(event: string, times: number = 1): void {
    this.events[event] = (this.events[event] ?? 0) + times;
  }

  /** With caches of its own. By default it sees the services with no delay and no fault. */
  lakehouse(services: { storage: Storage; catalog: Catalog; pause?: Chance['pause'] } = this): Lakehouse {
    const { storage, catalog, pause = () => Promise.resolve() } = services;
    const chance = { uuid: this.uuid, below: (limit: number) => this.random.below(limit), pause };
    const { codec, timeline } = this;
    const warehouse = new Warehouse({
      storage,
      catalog,
      chance,
      codec,
      nowMs: timeline.nowMs,
      batchCacheBytes: 1 << 20,
    });
    return new Lakehouse(warehouse, 'market_data');
  }
}
