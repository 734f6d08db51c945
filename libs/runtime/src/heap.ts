import { setFlagsFromString } from 'node:v8';
import type { Job } from './job';

/** Caches turn over slowly, and without compacting they would leave most of the heap's pages half empty. */
const TIGHT = ['--heap-growing-percent=30', '--compact-on-every-full-gc', '--semi-space-growth-factor=1'];
const V8_DEFAULTS = [
  '--heap-growing-percent=0',
  '--no-compact-on-every-full-gc',
  '--semi-space-growth-factor=2',
];
/** This many steps in a row that leave more to do are a backlog. */
const BACKLOG_STEPS = 3;

let current = V8_DEFAULTS;

/**
 * For a process that keeps running. With memory to spare, V8 lets garbage reach several times the live heap
 * before it collects, so resident memory would climb in long waves. It also doubles the young generation up to
 * 48 MB under any steady load, which gains little here, since rows live in typed arrays outside it.
 */
export function keepHeapTight(): void {
  use(TIGHT);
}

/** After `keepHeapTight`, for a job with a process of its own: on a backlog a tight heap makes it a third slower. */
export function looseWhileBehind(job: Job): Job {
  let stepsBehind = 0;
  return {
    async step() {
      const result = await job.step();
      stepsBehind = result.hasMore ? stepsBehind + 1 : 0;
      use(stepsBehind >= BACKLOG_STEPS ? V8_DEFAULTS : TIGHT);
      return result;
    },
  };
}

/** After `keepHeapTight`, for a process that has clients: compacting makes a pause 50 ms, and saves some 15 MB a thread. */
export function preferShortPauses(): void {
  setFlagsFromString('--no-compact-on-every-full-gc');
}

function use(flags: string[]): void {
  if (flags === current) return;
  current = flags;
  for (const flag of flags) setFlagsFromString(flag);
}
