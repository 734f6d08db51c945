import type { Lakehouse } from '@tickberg/lakehouse';
import {
  CAUGHT_UP,
  onOneReplica,
  triggerMs,
  withSideJobs,
  type Job,
  type JobContext,
  type Settings,
} from '@tickberg/runtime';
import { exportsOf } from './exports';
import { maintain, type Chore } from './round';

/** With a longer trigger, every round is still paced as if they came this often. */
const MAX_PACE_MS = 60_000;
/** Only one round in this many looks at the whole of each table. */
const ROUNDS_A_THOROUGH_ONE = 10;

/** A round of maintenance at each trigger, and a step for each chore in it. The exports run beside it. */
export function maintenanceJob(lakehouse: Lakehouse, settings: Settings, context?: JobContext): Job {
  const paceMs = Math.min(MAX_PACE_MS, triggerMs(settings, 'maintenance'));
  const signal = context?.signal;
  let round: AsyncGenerator<Chore, void> | undefined;
  let thoroughMs = -Infinity;
  const begin = (): AsyncGenerator<Chore, void> => {
    const nowMs = lakehouse.warehouse.nowMs();
    const isQuick = nowMs - thoroughMs < ROUNDS_A_THOROUGH_ONE * paceMs;
    if (!isQuick) thoroughMs = nowMs;
    return maintain(lakehouse, settings, { paceMs, isQuick, signal, giveWay: context?.giveWay });
  };
  const job: Job = {
    async step() {
      const current = round ?? begin();
      round = undefined;
      const { value: chore } = await current.next().catch((error: unknown) => {
        if (signal?.aborted === true) return { value: undefined };
        throw error;
      });
      if (chore === undefined) return CAUGHT_UP;
      round = current;
      return { hasMore: true, counts: { [chore.action]: chore.count } };
    },
  };
  const rounds =
    context === undefined
      ? job
      : onOneReplica(lakehouse, { name: 'maintenance', settings, log: context.log, signal }, job);
  return withSideJobs(rounds, exportsOf(lakehouse, settings), context);
}
