import type { Table } from '@tickberg/iceberg';
import {
  ALL_TIME,
  batchesBehind,
  commitStep,
  followedBy,
  foreignChangeMark,
  foreignlyChangedTime,
  GOLD_TIME,
  joinRanges,
  LedgerStores,
  marketId,
  planIncrement,
  positionIn,
  removalsIn,
  seenNow,
  Tally,
  weighByMinutes,
  type Counts,
  type Increment,
  type Lakehouse,
} from '@tickberg/lakehouse';
import {
  durationMicros,
  OUTRUN,
  restartsIn,
  type Job,
  type Log,
  type Settings,
  type StepResult,
} from '@tickberg/runtime';
import {
  GOLD_TABLE,
  MICROS_PER_DAY,
  MICROS_PER_MINUTE,
  MICROS_PER_SECOND,
  SIGNAL_TABLES,
} from '@tickberg/schema';
import { Closing } from './closing';
import { DETECTORS } from './detectors';
import type { Surroundings } from './detectors/detector';
import { boundedPieces } from './pieces';
import { detectedState, lastDetectedMicros, progressState, storedProgress, type Progress } from './progress';
import { revisionOf, writeRevision, type Survey } from './revision';
import { EVERY_MARKET, Scope, timeOf, type MarketTime } from './scope';
import { SlotCache } from './slot-cache';
import { Thresholds } from './thresholds';
import { Trades } from './trades';

/** A table whose rows do not change is told its position only this often. A restart does that much again. */
const SAVE_EVERY_MICROS = 30 * MICROS_PER_SECOND;

/** Keeps the signal tables up with gold. What new trades bear on is worked out whole, and replaces what was there. */
export class TablesJob implements Job {
  private readonly cache = new SlotCache();
  private readonly ledgers: LedgerStores;
  private readonly thresholds: Thresholds;
  /** Further than the tables say, and true only until another writer changes one of them. */
  private unsaved: { readonly progress: Progress; readonly version: string } | undefined;

  constructor(
    private readonly lakehouse: Lakehouse,
    private readonly settings: Settings,
    private readonly isEnding: () => boolean,
    log?: Log,
  ) {
    this.ledgers = new LedgerStores(restartsIn(settings));
    this.thresholds = new Thresholds(settings.signals, log);
  }

  async step(): Promise<StepResult> {
    const { lakehouse, settings, unsaved } = this;
    // In this order, so that gold is never older than what a table was last written from.
    const tables = await Promise.all(SIGNAL_TABLES.map((declaration) => lakehouse.open(declaration)));
    const gold = await lakehouse.open(GOLD_TABLE);
    const from =
      unsaved?.version === versionOf(tables, gold) ? unsaved.progress : storedProgress(tables, gold);
    const increment = await planIncrement(gold, from.position, { weigh: weighByMinutes(gold) });

    const trades = new Trades({ table: gold, filter: {} }, this.cache, restartsIn(settings), this.ledgers);
    const closing = await Closing.of(trades, lakehouse.nowMicros());
    const surroundings: Surroundings = { trades, closing, thresholds: this.thresholds };
    // No trade is later than this, so there is nothing to wait for beyond it.
    const possible = { ...ALL_TIME, max: closing.nowMicros + durationMicros(settings.quality.clock_skew) };
    const changed = new Scope(await tradedIn(increment, trades)).with(
      new Scope(await removedIn(increment, gold, from)).within(possible).parts,
    );
    const [scopes, open]: Scope[][] = [[], []];
    for (const [index, detector] of DETECTORS.entries()) {
      const width = detector.windowMicros;
      const due =
        width === undefined
          ? { closed: changed, open: new Scope() }
          : closing.split(changed.with(from.open[index].parts).inWindows(width), width);
      scopes.push(
        due.closed.isEmpty ? due.closed : ((await detector.reach?.(due.closed, surroundings)) ?? due.closed),
      );
      open.push(due.open);
    }
    const progress = { position: increment?.to ?? from.position, seen: [seenNow(gold)], open };

    const counts: Counts = {};
    const pieces = await boundedPieces(joinRanges(scopes.flatMap(({ parts }) => parts)), gold, tables);
    for (const piece of pieces) {
      const surveys: Survey[] = [];
      for (const [index, detector] of DETECTORS.entries()) {
        const scope = scopes[index].within(piece);
        if (!scope.isEmpty)
          surveys.push({ detector, scope, findings: await detector.find(scope, surroundings) });
      }
      for (const index of tables.keys()) {
        const table = await this.revise(
          tables[index],
          index,
          gold,
          surveys,
          counts,
          piece === pieces.at(-1) ? progress : undefined,
        );
        if (table === undefined) return OUTRUN;
        tables[index] = table;
      }
    }
    this.unsaved = { progress, version: versionOf(tables, gold) };
    return {
      hasMore: increment?.hasMore ?? false,
      counts: Object.keys(counts).length > 0 ? counts : undefined,
    };
  }

  /** Gives the table as it then is, or undefined if a rival won. */
  private async revise(
    table: Table,
    index: number,
    gold: Table,
    surveys: readonly Survey[],
    counts: Counts,
    progress?: Progress,
  ): Promise<Table | undefined> {
    const revision = await revisionOf(table, SIGNAL_TABLES[index], surveys);
    const changedCount = revision.changes.length;
    if (changedCount === 0 && (progress === undefined || !this.isSaveDue(table, gold, progress)))
      return table;
    const detectedMicros = Math.max(this.lakehouse.nowMicros(), lastDetectedMicros(table) + 1);
    const tally = new Tally();
    tally.add({ changed: changedCount });
    if (changedCount > 0) counts[table.name.name] = (counts[table.name.name] ?? 0) + changedCount;
    return commitStep(table, {
      ...(await writeRevision(revision, detectedMicros)),
      tally,
      state: {
        ...detectedState(detectedMicros, gold),
        ...(progress && progressState(table, gold, progress)),
      },
    });
  }

  private isSaveDue(table: Table, gold: Table, { position }: Progress): boolean {
    const isBehind =
      batchesBehind(gold, positionIn(gold, table)) > batchesBehind(gold, position) ||
      (followedBy(table)?.gold.mark ?? '') !== foreignChangeMark(gold);
    return (
      isBehind &&
      (this.isEnding() || this.lakehouse.nowMicros() - lastDetectedMicros(table) >= SAVE_EVERY_MICROS)
    );
  }
}

function versionOf(tables: readonly Table[], gold: Table): string {
  return [gold, ...tables]
    .map((table) => `${table.metadata['table-uuid']} ${lastDetectedMicros(table)}`)
    .join();
}

/** The time of the increment's trades, and after a compaction some more. */
async function tradedIn(increment: Increment | undefined, trades: Trades): Promise<MarketTime[]> {
  const slots: (readonly MarketTime[])[] = [];
  for (const task of increment?.tasks ?? []) slots.push(await trades.slotsOf(task));
  return slots.flat();
}

/** The time from which gold's job or another engine may have taken trades. One of those may have closed the minute before. */
async function removedIn(
  increment: Increment | undefined,
  gold: Table,
  { seen }: Progress,
): Promise<MarketTime[]> {
  const parts = (increment === undefined ? [] : removalsIn(increment)).map(
    ({ exchange, symbol, firstDay, lastDay }) => ({
      market: marketId(exchange, symbol),
      min: firstDay * MICROS_PER_DAY,
      max: (lastDay + 1) * MICROS_PER_DAY - 1,
    }),
  );
  for (const each of seen)
    for (const part of timeOf(EVERY_MARKET, await foreignlyChangedTime(gold, GOLD_TIME, each)))
      parts.push(part);
  return parts.map((part) => ({ ...part, min: part.min - MICROS_PER_MINUTE }));
}
