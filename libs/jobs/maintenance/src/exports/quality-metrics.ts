import type { Table } from '@tickberg/iceberg';
import { commitStep, qualityOf, type Lakehouse } from '@tickberg/lakehouse';
import { CAUGHT_UP, OUTRUN, type Job } from '@tickberg/runtime';
import { DLQ_TABLE, silverTable } from '@tickberg/schema';

const PROPERTY = 'tickberg.sink.cloudwatch';
/** Longer than a send can take with all its tries. */
const CLAIM_MS = 120_000;
/** With five metrics for each and five for their sum, that is the 1,000 that a request may hold. */
const VENUES_A_SEND = 199;

export type QualityTotals = Readonly<Record<'passed' | 'failed' | 'late', number>>;

/** Takes, in one request, what each venue has counted since the last. */
export type SendMetrics = (venues: ReadonlyMap<string, QualityTotals>) => Promise<void>;

interface State {
  /** By the uuid of each silver table, so that one that is made again starts from nothing. */
  readonly sent: Readonly<Partial<Record<string, QualityTotals>>>;
  /** When a copy of the job began to send. */
  readonly claimedMs?: number;
}

/**
 * Sends the growth of silver's running totals, so that the sums come out right after any outage. What has been sent is
 * a property of the DLQ. CloudWatch would add up a repeat, so a copy claims that property before it sends.
 */
export function qualityMetricsJob(lakehouse: Lakehouse, send: SendMetrics): Job {
  const nowMs = (): number => lakehouse.warehouse.nowMs();
  const save = (dlq: Table, state: State): Promise<Table | undefined> =>
    commitStep(dlq, { state: { [PROPERTY]: JSON.stringify(state) } });
  /** The end of our claim, until the catalog has taken it. */
  let unsaved: { claimed: Table; state: State } | undefined;
  const endClaim = async (): Promise<void> => {
    if (unsaved !== undefined) await save(unsaved.claimed, unsaved.state);
    unsaved = undefined;
  };

  return {
    async step() {
      await endClaim();
      const dlq = await lakehouse.open(DLQ_TABLE);
      const { sent, claimedMs = -Infinity } = JSON.parse(dlq.property(PROPERTY) ?? '{"sent":{}}') as State;
      if (Math.abs(nowMs() - claimedMs) < CLAIM_MS) return CAUGHT_UP;
      const { growth, totals } = await growthSince(lakehouse, sent);
      if (growth.size === 0) return CAUGHT_UP;
      const claimed = await save(dlq, { sent, claimedMs: nowMs() });
      if (claimed === undefined) return OUTRUN;
      try {
        unsaved = { claimed, state: { sent } };
        await send(growth);
        unsaved = { claimed, state: { sent: totals } };
      } finally {
        await endClaim();
      }
      return { hasMore: growth.size === VENUES_A_SEND, counts: { cloudwatch: growth.size } };
    },
  };
}

async function growthSince(
  lakehouse: Lakehouse,
  sent: State['sent'],
): Promise<{ growth: Map<string, QualityTotals>; totals: State['sent'] }> {
  const growth = new Map<string, QualityTotals>();
  const totals: Record<string, QualityTotals> = {};
  for (const exchange of await lakehouse.exchanges('silver')) {
    const silver = await lakehouse.existing(silverTable(exchange));
    const uuid = silver.metadata['table-uuid'];
    const before = (totals[uuid] = sent[uuid] ?? { passed: 0, failed: 0, late: 0 });
    const { processed, passed, failed, late } = qualityOf(silver);
    if (processed <= before.passed + before.failed || growth.size === VENUES_A_SEND) continue;
    growth.set(exchange, {
      passed: passed - before.passed,
      failed: failed - before.failed,
      late: late - before.late,
    });
    totals[uuid] = { passed, failed, late };
  }
  return { growth, totals };
}
