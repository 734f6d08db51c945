import type { DataFile, Table } from '@tickberg/iceberg';
import {
  commitRejected,
  commitStep,
  GapStore,
  goldWriterId,
  LedgerStore,
  nextBatch,
  planIncrement,
  positionIn,
  positionState,
  readIncrement,
  removalsState,
  replaysOf,
  SILVER_WRITER_ID,
  Tally,
  undosOf,
  type Lakehouse,
  type Ledger,
  type LoadedLedger,
  type Restarts,
  type Undo,
} from '@tickberg/lakehouse';
import {
  CAUGHT_UP,
  OUTRUN,
  perExchange,
  restartsIn,
  type Job,
  type JobContext,
  type Settings,
  type StepResult,
} from '@tickberg/runtime';
import { bronzeTable, dayOf, GOLD_TABLE, silverTable } from '@tickberg/schema';
import { admit } from './admit';
import { afterUndo, reconcileGaps, withDeleted } from './gaps';
import { rejectedOf, retryOf, tallyOf } from './outcome';
import { withQuietDaysJoined } from './quiet-days';
import { ledgerWithout, rebuildLedger } from './rebuild';
import { extentsOf, removalsOfDays, rewriteWithoutSource, undoingOf, undoingState } from './undo';
import { withhold } from './withhold';
import { rewriteWithoutRemoved, writeKept } from './write';

const STEP_ROWS = 100_000;
const STEP_FILES = 500;

/** Silver to gold, the gap table and the DLQ, for every venue. */
export function goldJob(lakehouse: Lakehouse, settings: Settings, context?: JobContext): Job {
  const restarts = restartsIn(settings);
  return perExchange(
    () => lakehouse.exchanges('silver', context?.flags.exchange),
    (exchange) => new VenueGold(lakehouse, exchange, restarts, context?.flags.rebuildIds === true),
  );
}

class VenueGold implements Job {
  private readonly ledgers: LedgerStore;
  private readonly gaps: GapStore;
  private lastFiles: readonly DataFile[] = [];

  constructor(
    private readonly lakehouse: Lakehouse,
    private readonly exchange: string,
    private readonly restarts: Restarts,
    private isLedgerDistrusted: boolean,
  ) {
    this.ledgers = new LedgerStore(exchange, restarts);
    this.gaps = new GapStore(lakehouse, exchange);
  }

  async step(): Promise<StepResult> {
    const { lakehouse, exchange } = this;
    const gold = await lakehouse.open(GOLD_TABLE);
    const loaded = await this.ledgers.load(gold);
    if (loaded.staleness !== undefined) return this.rebuild(gold, loaded);
    if (this.isLedgerDistrusted) return this.rebuild(gold, { ...loaded, staleness: 'missing' });
    const { ledger } = loaded;
    // The gap table follows gold in a commit of its own, which a crash may have cut off.
    await this.reconcile(gold, ledger);

    const source = await lakehouse.open(silverTable(exchange));
    const position = positionIn(source, gold);
    const undos = undosOf(source);
    const done = undos.filter(({ batchNo }) => batchNo <= (position.batches[SILVER_WRITER_ID] ?? 0));
    const undo = undos.at(done.length);
    const upTo = undo && { [SILVER_WRITER_ID]: undo.batchNo - 1 };
    const increment = await planIncrement(source, position, { weigh, upTo });
    if (increment === undefined)
      return undo === undefined ? CAUGHT_UP : this.undo(gold, source, ledger, undo);
    const replays = replaysOf(source);
    const bars = { undos: done, replays, gaps: replays.size > 0 ? await this.gaps.unfilled() : [], ledger };
    const { passed, withheld } = withhold(await readIncrement(increment), bars);
    const holdings = await admit(gold, ledger, passed);

    const batch = nextBatch(gold, goldWriterId(exchange));
    const added = await writeKept(gold, holdings, batch.stamp, lakehouse.nowMicros());
    const { add, remove, removals } = await rewriteWithoutRemoved(gold, holdings, batch.batchNo);
    const files = await withQuietDaysJoined(
      gold,
      { add: added.concat(add), remove },
      this.lastFiles,
      dayOf(lakehouse.nowMicros()),
    );
    await commitRejected(
      lakehouse,
      increment,
      rejectedOf(holdings, exchange),
      retryOf(passed, exchange, replays),
    );
    const tally = tallyOf(holdings, withheld, replays);
    const state = {
      ...positionState(source, increment.to),
      ...batch.state,
      ...removalsState(gold, exchange, removals),
      ...(await this.ledgers.stateFor(gold, ledger, false)),
    };
    if ((await commitStep(gold, { ...files, tally, state })) === undefined) return OUTRUN;
    this.lastFiles = files.add;
    await this.reconcile(gold, ledger);
    return { hasMore: increment.hasMore || undo !== undefined, counts: tally.counts };
  }

  private reconcile(gold: Table, ledger: Ledger): Promise<void> {
    return this.gaps.update(
      (gaps) => reconcileGaps(gaps, ledger),
      () => this.hasNoUndoSince(gold),
    );
  }

  /** A ledger from before an undo has holes that no later one would close. */
  private async hasNoUndoSince(gold: Table): Promise<boolean> {
    const [then, now] = [gold, await gold.reload()].map((each) => undoingOf(each, this.exchange));
    return JSON.stringify(then) === JSON.stringify(now);
  }

  /** It takes two steps, and only the second moves the position, so the gap table follows whatever crashes. */
  private async undo(gold: Table, source: Table, ledger: Ledger, undo: Undo): Promise<StepResult> {
    const { lakehouse, exchange } = this;
    const { batchNo, sourceId } = undo;
    const extents = undoingOf(gold, exchange)?.extents;
    if (extents === undefined) return this.takeOut(gold, ledger, undo);
    await this.gaps.updateAll(
      (gaps) => afterUndo(gaps, extents, ledger),
      () => this.hasNoUndoSince(gold),
    );
    const from = positionIn(source, gold);
    const to = { ...from, batches: { ...from.batches, [SILVER_WRITER_ID]: batchNo } };
    const { name } = bronzeTable(exchange);
    await commitRejected(lakehouse, { source, to }, [], {
      filter: { bronze_source: [name], source_id: [sourceId], error_type: ['identity'] },
      batchOf: (row) =>
        row.bronze_source === name && row.source_id === sourceId && row.error_type === 'identity'
          ? { writerId: SILVER_WRITER_ID, batchNo }
          : undefined,
    });
    await commitStep(gold, {
      state: { ...positionState(source, to), ...undoingState(exchange, { batchNo }) },
    });
    return { hasMore: true };
  }

  private async takeOut(gold: Table, held: Ledger, undo: Undo): Promise<StepResult> {
    const { exchange } = this;
    const { add, remove, rowCount, days } = await rewriteWithoutSource(gold, exchange, undo.sourceId);
    const symbols = [...days.keys()];
    const ledger = await ledgerWithout(gold, held, undo.sourceId, symbols);
    const batch = nextBatch(gold, goldWriterId(exchange));
    const tally = new Tally();
    tally.add({ undone: rowCount }, undo.micros);
    const state = {
      ...batch.state,
      ...removalsState(gold, exchange, removalsOfDays(days, batch.batchNo)),
      ...undoingState(exchange, { batchNo: undo.batchNo, extents: extentsOf(held, symbols) }),
      ...(await this.ledgers.stateFor(gold, ledger, true)),
    };
    const committed = await commitStep(gold, { add, remove, tally, state });
    return committed === undefined ? OUTRUN : { hasMore: true, counts: tally.counts };
  }

  private async rebuild(gold: Table, { ledger: before, staleness }: LoadedLedger): Promise<StepResult> {
    const ledger = await rebuildLedger(gold, this.exchange, this.restarts);
    // The gaps go first: once the new ledger is committed, nothing remembers what was deleted.
    if (staleness === 'rows-changed') await this.gaps.update((gaps) => withDeleted(gaps, before, ledger));
    if (staleness === 'renumbered')
      await this.gaps.update((gaps) => gaps.filter(({ status }) => status !== 'open'));
    const committed = await commitStep(gold, { state: await this.ledgers.stateFor(gold, ledger, true) });
    this.isLedgerDistrusted &&= committed === undefined;
    return { hasMore: true };
  }
}

function weigh(file: DataFile): number {
  return Math.max(file.record_count / STEP_ROWS, 1 / STEP_FILES);
}
