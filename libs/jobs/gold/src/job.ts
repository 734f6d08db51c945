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
  type Lakehouse,
  type LoadedLedger,
  type Restarts,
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
import { GOLD_TABLE, silverTable } from '@tickberg/schema';
import { admit } from './admit';
import { reconcileGaps, withDeleted } from './gaps';
import { rejectedOf, tallyOf } from './outcome';
import { rebuildLedger } from './rebuild';
import { rewriteWithoutRemoved, writeKept } from './write';

const STEP_ROWS = 100_000;
const STEP_FILES = 500;

/** Silver to gold, the gap table and the DLQ, for every venue. */
export function goldJob(lakehouse: Lakehouse, settings: Settings, context?: JobContext): Job {
  const restarts = restartsIn(settings);
  return perExchange(
    () => lakehouse.exchanges('silver', context?.flags.exchange),
    (exchange) => new VenueGold(lakehouse, exchange, restarts),
  );
}

class VenueGold implements Job {
  private readonly ledgers: LedgerStore;
  private readonly gaps: GapStore;

  constructor(
    private readonly lakehouse: Lakehouse,
    private readonly exchange: string,
    private readonly restarts: Restarts,
  ) {
    this.ledgers = new LedgerStore(exchange, restarts);
    this.gaps = new GapStore(lakehouse, exchange);
  }

  async step(): Promise<StepResult> {
    const { lakehouse, exchange } = this;
    const gold = await lakehouse.open(GOLD_TABLE);
    const loaded = await this.ledgers.load(gold);
    if (loaded.staleness !== undefined) return this.rebuild(gold, loaded);
    const { ledger } = loaded;
    // The gap table follows gold in a commit of its own, which a crash may have cut off.
    await this.gaps.update((gaps) => reconcileGaps(gaps, ledger));

    const source = await lakehouse.open(silverTable(exchange));
    const increment = await planIncrement(source, positionIn(source, gold), { weigh });
    if (increment === undefined) return CAUGHT_UP;
    const holdings = await admit(gold, ledger, await readIncrement(increment));

    const batch = nextBatch(gold, goldWriterId(exchange));
    const added = await writeKept(gold, holdings, batch.stamp, lakehouse.nowMicros());
    const { add, remove, removals } = await rewriteWithoutRemoved(gold, holdings, batch.batchNo);
    await commitRejected(lakehouse, increment, rejectedOf(holdings, exchange));
    const tally = tallyOf(holdings);
    const state = {
      ...positionState(source, increment.to),
      ...batch.state,
      ...removalsState(gold, exchange, removals),
      ...(await this.ledgers.stateFor(gold, ledger, false)),
    };
    if ((await commitStep(gold, { add: added.concat(add), remove, tally, state })) === undefined)
      return OUTRUN;
    await this.gaps.update((gaps) => reconcileGaps(gaps, ledger));
    return { hasMore: increment.hasMore, counts: tally.counts };
  }

  private async rebuild(gold: Table, { ledger: before, staleness }: LoadedLedger): Promise<StepResult> {
    const ledger = await rebuildLedger(gold, this.exchange, this.restarts);
    // The gaps go first: once the new ledger is committed, nothing remembers what was deleted.
    if (staleness === 'rows-changed') await this.gaps.update((gaps) => withDeleted(gaps, before, ledger));
    if (staleness === 'renumbered')
      await this.gaps.update((gaps) => gaps.filter(({ status }) => status !== 'open'));
    await commitStep(gold, { state: await this.ledgers.stateFor(gold, ledger, true) });
    return { hasMore: true };
  }
}

function weigh(file: DataFile): number {
  return Math.max(file.record_count / STEP_ROWS, 1 / STEP_FILES);
}
