import { setTimeout } from 'node:timers/promises';

export interface Clock {
  nowMs(): number;
  /** Resolves early, and never rejects, when the signal aborts. */
  sleep(ms: number, signal?: AbortSignal): Promise<void>;
}

/** Node fires a longer one at once. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;

export const systemClock: Clock = {
  nowMs: () => Date.now(),
  async sleep(ms, signal) {
    const pause = (some: number): Promise<void> =>
      setTimeout(some, undefined, { signal }).catch(() => undefined);
    for (; ms > LONGEST_TIMER_MS && signal?.aborted !== true; ms -= LONGEST_TIMER_MS)
      await pause(LONGEST_TIMER_MS);
    await pause(Math.min(Math.max(0, ms), LONGEST_TIMER_MS));
  },
};
