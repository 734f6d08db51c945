import { IcebergError, messageOf } from '@tickberg/iceberg';
import { addCounts, type Counts } from '@tickberg/lakehouse';
import { TickbergError } from '@tickberg/schema';
import { backoffMs } from './backoff';
import { Bell } from './bell';
import type { Clock } from './clock';
import type { HealthReport } from './monitor/health';
import type { Log } from './log';

const MAX_RETRY_MS = 10_000;

export interface StepResult {
  /** Whether some of what was there when the step began is still to do. */
  readonly hasMore: boolean;
  /** What it committed, if anything. */
  readonly counts?: Counts;
}

export const CAUGHT_UP: StepResult = { hasMore: false };
/** A rival committed first, so the step is to be taken again. */
export const OUTRUN: StepResult = { hasMore: true };

export interface Job {
  /** Takes a bounded piece of what is new, transforms it, and commits it with its position. */
  step(): Promise<StepResult>;
  /** It has one piece of work, and no trigger. */
  readonly isFinite?: boolean;
  /** Lets go of its connections. */
  close?(): Promise<void>;
}

export interface LoopOptions {
  /** Its name in `/health`. */
  readonly part: string;
  readonly triggerMs: number;
  readonly signal: AbortSignal;
  readonly clock: Clock;
  readonly log: Log;
  readonly report: HealthReport;
  /** Starts the next drain before its trigger. */
  readonly bell?: Bell;
  /** End at the first fault, as `--once` does. */
  readonly givesUp?: boolean;
}

/** One step made of a step for each item. */
export async function inTurn<Item>(
  items: Iterable<Item>,
  step: (item: Item) => Promise<StepResult>,
): Promise<StepResult> {
  let hasMore = false;
  let counts: Counts | undefined;
  for (const item of items) {
    const result = await step(item);
    hasMore ||= result.hasMore;
    if (result.counts !== undefined) counts = addCounts(counts ?? {}, result.counts);
  }
  return { hasMore, counts };
}

/** One job made of several. Each goes on until it has no more to do before the next begins. */
export function oneAtATime(jobs: readonly Job[]): Job {
  let unfinished = 0;
  return {
    step() {
      const first = unfinished;
      let isHeld = false;
      // After a fault it starts from the first again, so that one that keeps failing does not hold up those before it.
      unfinished = 0;
      return inTurn(jobs.keys(), async (index) => {
        if (index < first || isHeld) return CAUGHT_UP;
        const result = await jobs[index].step();
        if (result.hasMore) [unfinished, isHeld] = [index, true];
        return result;
      });
    },
    close: async () => void (await Promise.all(jobs.map(async (job) => job.close?.()))),
  };
}

/** Steps until everything that was there at the start is done. */
export async function drain(job: Job, log?: Log, signal?: AbortSignal): Promise<void> {
  for (let hasMore = true; hasMore && signal?.aborted !== true;) {
    const result = await job.step();
    if (result.counts !== undefined) log?.debug(result.counts, 'committed');
    hasMore = result.hasMore;
  }
}

/** Drains the job at every trigger until the signal aborts. It outlasts any fault that can pass. */
export async function runOnTrigger(job: Job, options: LoopOptions): Promise<void> {
  const { part, triggerMs, signal, clock, log, report, bell = new Bell() } = options;
  let failures = 0;
  // It is well again at its first good step, and not only when the backlog of the fault has gone.
  const step = async (): Promise<StepResult> => {
    const result = await job.step();
    if (failures > 0) log.info('recovered');
    failures = 0;
    report(part, undefined);
    return result;
  };
  while (!signal.aborted) {
    const startedMs = clock.nowMs();
    try {
      await drain({ step }, log, signal);
      await bell.wait(clock, Math.min(triggerMs, startedMs + triggerMs - clock.nowMs()), signal);
    } catch (error) {
      if (signal.aborted) return;
      if (options.givesUp === true || !isRetryable(error)) throw error;
      const retryMs = backoffMs(++failures, MAX_RETRY_MS);
      log.warn({ retry_ms: retryMs }, messageOf(error));
      report(part, messageOf(error));
      await clock.sleep(retryMs, signal);
    }
  }
}

export function isRetryable(error: unknown): boolean {
  return (error instanceof TickbergError || error instanceof IcebergError) && error.retryable;
}
