import { commitStep, type Lakehouse } from '@tickberg/lakehouse';
import type { TableDeclaration } from '@tickberg/schema';
import { CAUGHT_UP, type Job, type StepResult } from '../job';
import { onOneReplica, type ReplicaOptions } from '../replicas/one-replica';
import type { Cron } from './cron';
import { dueMs, lastRunIn, lastRunState, type LastRun } from './last-run';

export interface ScheduleOptions extends ReplicaOptions {
  readonly expression: string;
  /** Where its last run is kept. */
  readonly table: TableDeclaration;
  /** Asks for a step, at each time that the expression names. */
  readonly wake?: (() => void) | undefined;
}

/** Makes the job of one run, which is complete when that has no more to do. */
export type StartRun = (startedMs: number, previousStartedMs: number | undefined) => Job;

/**
 * A job that does nothing until a run is due. A run stays due until its table says that it is complete, so one that
 * was missed, failed or was cut off is made up for, by this process or by any other.
 */
export function onSchedule(lakehouse: Lakehouse, options: ScheduleOptions, startRun: StartRun): Job {
  const { name, expression, wake = () => undefined } = options;
  const nowMs = (): number => lakehouse.warehouse.nowMs();
  let cron: Cron | undefined;
  let current: { run: LastRun; job: Job } | undefined;
  let last: LastRun | undefined;
  const seemsDue = (): boolean => nowMs() >= dueMs(last, expression, nowMs());
  const isDue = async (): Promise<boolean> => {
    if (seemsDue()) last = lastRunIn(await lakehouse.open(options.table), name);
    return seemsDue();
  };
  const started = async (): Promise<Cron> =>
    (cron ??= await (await import('./cron')).startCron(expression, wake));

  async function stepOfRun(): Promise<StepResult> {
    // Another replica may have finished it while we asked for the lock.
    if (current === undefined && !(await isDue())) return CAUGHT_UP;
    const startedMs = nowMs();
    const { run, job } = current ?? {
      run: { expression, startedMs, nextMs: (await started()).nextMs() },
      job: startRun(startedMs, last?.startedMs),
    };
    current = undefined;
    const { hasMore, counts } = await job.step();
    if (hasMore) current = { run, job };
    // If this is void, a rival has just recorded the same run.
    else await commitStep(await lakehouse.open(options.table), { state: lastRunState(name, run) });
    return { hasMore, counts: hasMore ? counts : (counts ?? {}) };
  }

  const runs = onOneReplica(lakehouse, options, { step: stepOfRun });
  return {
    async step() {
      await started();
      return current !== undefined || (await isDue()) ? runs.step() : CAUGHT_UP;
    },
    async close() {
      await cron?.stop();
      await runs.close?.();
    },
  };
}
