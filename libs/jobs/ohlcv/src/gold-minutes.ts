import { Lru, readFile, type FileTask, type Table } from '@tickberg/iceberg';
import {
  filesInRanges,
  GOLD_TIME,
  marketId,
  marketWithId,
  removalsIn,
  type Increment,
  type Restarts,
} from '@tickberg/lakehouse';
import { dayOf, MICROS_PER_HOUR, MICROS_PER_MINUTE } from '@tickberg/schema';
import type { Candles } from './candles';
import { joinParts } from './join-parts';
import { allOf, inside, type Chosen } from './lineup';
import { minutePartsOf, PART_COLUMNS, type MinuteParts } from './minute-parts';
import { Windows, type Selection } from './windows';

const CACHED_PARTS = 50_000;
/** What a file counts for besides its parts, so that few are kept of the small files of a live feed. */
const PARTS_A_FILE = 100;

/** Gold seen as minutes. A file's minutes are worked out once, so a minute in progress costs only its newest file. */
export class GoldMinutes {
  private readonly partsByFile = new Lru<readonly MinuteParts[]>(CACHED_PARTS);
  /** The latest increment's files. They join the cache only after it, so that they do not push out their neighbours. */
  private readonly newest = new Map<string, readonly MinuteParts[]>();
  private lastTouched: { key: string; windows: Windows } | undefined;

  constructor(private readonly restarts: Restarts) {}

  /** The minutes whose trades the increment changed, and after a compaction some more. */
  async touchedBy(increment: Increment): Promise<Windows> {
    // Each timeframe asks in turn, mostly for the same increment.
    const key = JSON.stringify([increment.from.uuid, increment.from.batches, increment.to.batches]);
    if (this.lastTouched?.key === key) return this.lastTouched.windows;
    for (const [file, parts] of this.newest) this.keep(file, parts);
    this.newest.clear();
    const windows = new Windows(MICROS_PER_MINUTE);
    for (const task of increment.tasks) {
      const parts = await this.partsOf(increment.source, task);
      this.newest.set(task.key, parts);
      for (const some of parts) windows.add(some);
    }
    for (const { exchange, symbol, firstDay, lastDay } of removalsIn(increment)) {
      for (let day = firstDay; day <= lastDay; day++)
        windows.addDay({ market: marketId(exchange, symbol), day });
    }
    this.lastTouched = { key, windows };
    return windows;
  }

  /** The 1m candles inside the windows, from all of gold's trades. */
  async candlesIn(gold: Table, windows: Selection): Promise<Candles> {
    const ranges = windows.ranges();
    const markets = windows.markets?.().map(marketWithId);
    const [first, last] = [ranges.at(0)?.min ?? 0, ranges.at(-1)?.max ?? 0];
    const tasks = await filesInRanges(gold, GOLD_TIME, ranges, {
      exchange: markets && [...new Set(markets.map(({ exchange }) => exchange))],
      symbol: markets && [...new Set(markets.map(({ symbol }) => symbol))],
      exchange_hour:
        dayOf(first) === dayOf(last) ? { min: hourOfDay(first), max: hourOfDay(last) } : undefined,
    });
    const chosen: Chosen<MinuteParts>[] = [];
    for (const task of tasks) {
      const parts = await this.partsOf(gold, task);
      if (!this.newest.has(task.key)) this.keep(task.key, parts);
      for (const each of parts) {
        const some = inside(allOf(each), windows);
        if (some.rows.length > 0) chosen.push(some);
      }
    }
    return joinParts(chosen);
  }

  private async partsOf(gold: Table, task: FileTask): Promise<readonly MinuteParts[]> {
    const known = this.newest.get(task.key) ?? this.partsByFile.get(task.key);
    if (known !== undefined) return known;
    const parts: MinuteParts[] = [];
    for await (const batch of readFile(gold, task, { columns: PART_COLUMNS }))
      parts.push(minutePartsOf(batch, this.restarts));
    // The batch was kept for this reader, and now its parts are.
    gold.warehouse.batches.delete(task.file.file_path);
    return parts;
  }

  private keep(file: string, parts: readonly MinuteParts[]): void {
    this.partsByFile.set(
      file,
      parts,
      parts.reduce((sum, { length }) => sum + length, PARTS_A_FILE),
    );
  }
}

function hourOfDay(micros: number): number {
  return Math.floor(micros / MICROS_PER_HOUR) % 24;
}
