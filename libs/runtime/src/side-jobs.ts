import { messageOf } from '@tickberg/iceberg';
import { TickbergError } from '@tickberg/schema';
import { Bell } from './bell';
import { systemClock } from './clock';
import { drain, runOnTrigger, type Job, type StepResult } from './job';
import type { JobContext } from './job-command';
import type { HealthReport } from './monitor/health';

/** A job that copies from the tables to some other service. */
export interface SideJob {
  readonly name: string;
  readonly job: Job;
  readonly triggerMs: number;
  /** Whether a step of the main job has left it something to do before its trigger. */
  readonly isWokenBy?: (result: StepResult) => boolean;
}

interface SideContext extends JobContext {
  /** Each side job is a part under its own name, so its faults make `/health` degraded and not failing. */
  readonly report?: HealthReport;
}

/**
 * Each side job has a loop of its own, so that a slow or failing service holds up no table and no other service. In a
 * single pass they follow the main job, and the pass fails if any of them does.
 */
export function withSideJobs(main: Job, sides: readonly SideJob[], context: SideContext | undefined): Job {
  if (sides.length === 0) return main;
  const job =
    context === undefined || context.flags.once === true
      ? afterwards(main, sides, context)
      : alongside(main, sides, context);
  return {
    step: () => job.step(),
    async close() {
      await job.close?.();
      await main.close?.();
    },
  };
}

function afterwards(main: Job, sides: readonly SideJob[], context: JobContext | undefined): Job {
  return {
    async step() {
      const result = await main.step();
      if (result.hasMore) return result;
      const failures: unknown[] = [];
      for (const { job } of sides)
        await drain(job, context?.log, context?.signal).catch((error: unknown) => failures.push(error));
      if (failures.length > 0) throw passingFault(failures);
      return result;
    },
  };
}

function alongside(main: Job, sides: readonly SideJob[], context: SideContext): Job {
  const { log, signal, report = () => undefined } = context;
  const closing = new AbortController();
  signal.addEventListener('abort', () => closing.abort());
  const bells = sides.map(() => new Bell());
  const start = ({ name: part, job, triggerMs }: SideJob, index: number): Promise<void> => {
    const step: Job['step'] = () =>
      job.step().catch((error: unknown) => {
        throw passingFault([error]);
      });
    const surroundings = { signal: closing.signal, clock: systemClock, log, report };
    return runOnTrigger({ step }, { ...surroundings, part, triggerMs, bell: bells[index] });
  };
  let loops: Promise<void>[] | undefined;
  return {
    async step() {
      // After the first step, so that they find its tables, and whether or not it worked.
      const result = await main.step().finally(() => (loops ??= sides.map(start)));
      for (const [index, { isWokenBy }] of sides.entries()) if (isWokenBy?.(result)) bells[index].ring();
      return result;
    },
    async close() {
      closing.abort();
      await Promise.all(loops ?? []);
    },
  };
}

function passingFault(failures: readonly unknown[]): TickbergError {
  return new TickbergError('unavailable', failures.map(messageOf).join('\n'), failures[0]);
}
