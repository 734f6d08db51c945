import { Lru, readFile, type FileTask, type Table } from '@tickberg/iceberg';
import { removalsIn, type Increment, type Restarts } from '@tickberg/lakehouse';
import { dayOf, MICROS_PER_HOUR, MICROS_PER_MINUTE, type Candle } from '@tickberg/schema';
import { filesInRanges, GOLD_TIME } from './files-in-time';
import { candlesOfParts, minutePartsOf, PART_COLUMNS, type MinutePart } from './minute-parts';
import { Windows, type Selection } from './windows';

const CACHED_PARTS = 50_000;
/** What a file counts for besides its parts, so that few are kept of the small files of a live feed. */
const PARTS_A_FILE = 100;

/** Gold seen as minutes. A file's minutes are worked out once, so a minute in progress costs only its newest file. */
export class GoldMinutes {
  private readonly partsByFile = new Lru<readonly MinutePart[]>(CACHED_PARTS);
  private lastTouched: { key: string; windows: Windows } | undefined;

  constructor(private readonly restarts: Restarts) {}

  /** The minutes whose trades the increment changed, and after a compaction some more. */
  async touchedBy(increment: Increment): Promise<Windows> {
    // Each timeframe asks in turn, mostly for the same increment.
    const key = JSON.stringify([increment.from.uuid, increment.from.batches, increment.to.batches]);
    if (this.lastTouched?.key === key) return this.lastTouched.windows;
    const windows = new Windows(MICROS_PER_MINUTE);
    for (const task of increment.tasks)
      for (const { candle } of await this.partsOf(increment.source, task)) windows.add(candle);
    for (const { exchange, symbol, firstDay, lastDay } of removalsIn(increment)) {
      for (let day = firstDay; day <= lastDay; day++) windows.addDay({ exchange, symbol, day });
    }
    this.lastTouched = { key, windows };
    return windows;
  }

  /** The 1m candles inside the windows, from all of gold's trades. */
  async candlesIn(gold: Table, windows: Selection): Promise<Candle[]> {
    const ranges = windows.ranges();
    const markets = windows.marketDays?.();
    const [first, last] = [ranges.at(0)?.min ?? 0, ranges.at(-1)?.max ?? 0];
    const tasks = await filesInRanges(gold, GOLD_TIME, ranges, {
      exchange: markets && [...new Set(markets.map(({ exchange }) => exchange))],
      symbol: markets && [...new Set(markets.map(({ symbol }) => symbol))],
      exchange_hour:
        dayOf(first) === dayOf(last) ? { min: hourOfDay(first), max: hourOfDay(last) } : undefined,
    });
    const parts: MinutePart[] = [];
    for (const task of tasks)
      for (const part of await this.partsOf(gold, task)) if (windows.has(part.candle)) parts.push(part);
    return candlesOfParts(parts);
  }

  private async partsOf(gold: Table, task: FileTask): Promise<readonly MinutePart[]> {
    let parts = this.partsByFile.get(task.key);
    if (parts === undefined) {
      parts = [];
      for await (const batch of readFile(gold, task, { columns: PART_COLUMNS }))
        parts = parts.concat(minutePartsOf(batch, this.restarts));
      this.partsByFile.set(task.key, parts, parts.length + PARTS_A_FILE);
      // The batch was kept for this reader, and now its parts are.
      gold.warehouse.batches.delete(task.file.file_path);
    }
    return parts;
  }
}

function hourOfDay(micros: number): number {
  return Math.floor(micros / MICROS_PER_HOUR) % 24;
}
