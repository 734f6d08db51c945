import { readFile, type Batch, type FileTask } from '@tickberg/iceberg';
import {
  ALL_TIME,
  filesInRanges,
  GOLD_TIME,
  inWholePeriods,
  joinRanges,
  marketId,
  marketsOf,
  marketWithId,
  overlapOf,
  rangeOfFile,
  type Ledger,
  type LedgerStores,
  type Restarts,
  type TableView,
  type TimeRange,
} from '@tickberg/lakehouse';
import { floorTo } from '@tickberg/schema';
import { Scope, timeOf } from './scope';
import type { SlotCache } from './slot-cache';
import { inWindows, SLOT_MICROS, type Slot } from './slots';

/** Gold's trades at one moment, as detectors read them. */
export class Trades {
  private readonly ledgers = new Map<string, Ledger | undefined>();

  /** A ledger describes only the present, so leave `stores` out for a view of the past. */
  constructor(
    private readonly gold: TableView,
    private readonly cache: SlotCache,
    readonly restarts: Restarts,
    private readonly stores?: LedgerStores,
  ) {}

  markets(): number[] {
    return marketsOf(this.gold.table).map(({ exchange, symbol }) => marketId(exchange, symbol));
  }

  files(scope: Scope): Promise<FileTask[]> {
    return filesInRanges(this.gold.table, GOLD_TIME, scope.ranges(), {
      ...this.gold.filter,
      ...scope.marketFilter(),
    });
  }

  slotsOf(task: FileTask): Promise<readonly Slot[]> {
    return this.cache.slotsOf(this.gold, task);
  }

  /** Each file's slots that overlap the scope. */
  async slotsIn(scope: Scope): Promise<Slot[]> {
    const slots: Slot[] = [];
    for (const task of await this.files(scope)) {
      for (const slot of await this.slotsOf(task))
        if (scope.overlaps(slot.market, slot.min, slot.max)) slots.push(slot);
    }
    return slots;
  }

  read<Name extends string>(
    task: FileTask,
    columns: readonly Name[],
    { min, max }: TimeRange,
  ): AsyncIterable<Batch<Name>> {
    const { table, filter } = this.gold;
    const held = rangeOfFile(table, task.file, GOLD_TIME);
    const timestamp = min <= held.min && max >= held.max ? undefined : { min, max };
    return readFile(table, task, { columns, filter: { ...filter, timestamp } });
  }

  /** A market's last slot before the start of one, or its first from there on, however far away that is. */
  async nearest(market: number, micros: number, side: 'before' | 'after'): Promise<Slot | undefined> {
    const isAfter = side === 'after';
    const beyond = isAfter ? { ...ALL_TIME, min: micros } : { ...ALL_TIME, max: micros - 1 };
    const distance = ({ min, max }: TimeRange): number => (isAfter ? min - micros : micros - max);
    const ranges = (await this.timeHeld(market)).flatMap((range) => overlapOf(range, beyond));
    for (const range of isAfter ? ranges : ranges.reverse()) {
      const scope = new Scope(timeOf(market, [range]));
      const files = (await this.files(scope))
        .map((task) => ({ task, least: distance(rangeOfFile(this.gold.table, task.file, GOLD_TIME)) }))
        .sort((a, b) => a.least - b.least);
      const found: Slot[] = [];
      let limit = Infinity;
      for (const { task, least } of files) {
        if (least > limit) break;
        for (const slot of await this.slotsOf(task)) {
          if (!scope.overlaps(slot.market, slot.min, slot.max) || distance(slot) > limit) continue;
          found.push(slot);
          limit = Math.min(limit, floorTo(distance(slot), SLOT_MICROS) + SLOT_MICROS);
        }
      }
      if (found.length > 0) return inWindows(found, SLOT_MICROS).at(isAfter ? 0 : -1);
    }
    return undefined;
  }

  /** Where a market's trades may be. Without it, a new market's past would be looked for in every file. */
  private async timeHeld(market: number): Promise<TimeRange[]> {
    const { exchange, symbol } = marketWithId(market);
    if (!this.ledgers.has(exchange) && this.stores !== undefined) {
      const { ledger, staleness } = await this.stores.load(this.gold.table, exchange);
      this.ledgers.set(exchange, staleness === undefined ? ledger : undefined);
    }
    const ledger = this.ledgers.get(exchange);
    const spans = ledger?.spansOfSymbol(symbol).flat() ?? [];
    // A ledger has no times of trades whose ids are text.
    if (spans.length === 0) return [ALL_TIME];
    const periods = [...spans, ledger?.symbols.get(symbol) ?? []].flat();
    return joinRanges(
      periods.map(({ fromMicros: min, toMicros: max }) => inWholePeriods({ min, max }, SLOT_MICROS)),
    );
  }
}
