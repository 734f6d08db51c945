import { IcebergError, messageOf } from '@tickberg/iceberg';
import type { Counts } from '@tickberg/lakehouse';
import { TickbergError } from '@tickberg/schema';
import type { Clock } from './clock';
import type { Log } from './log';

const MAX_RETRY_MS = 30_000;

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
}

export interface LoopOptions {
  readonly triggerMs: number;
  readonly signal: AbortSignal;
  readonly clock: Clock;
  readonly log: Log;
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
export async function runOnTrigger(job: Job, { triggerMs, signal, clock, log }: LoopOptions): Promise<void> {
  for (let failures = 0; !signal.aborted;) {
    const startedMs = clock.nowMs();
    try {
      await drain(job, log, signal);
      failures = 0;
      await clock.sleep(Math.min(triggerMs, startedMs + triggerMs - clock.nowMs()), signal);
    } catch (error) {
      if (!isRetryable(error)) throw error;
      const retryMs = Math.min(MAX_RETRY_MS, 250 * 2 ** failures++);
      log.warn({ retry_ms: retryMs }, messageOf(error));
      await clock.sleep(retryMs, signal);
    }
  }
}

export function isRetryable(error: unknown): boolean {
  return (error instanceof TickbergError || error instanceof IcebergError) && error.retryable;
}
