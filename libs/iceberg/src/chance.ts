import { randomInt, randomUUID } from 'node:crypto';
import { setTimeout } from 'node:timers/promises';

/** All that a writer leaves to chance. A simulation gives its own, so that a seed replays. */
export interface Chance {
  uuid(): string;
  /** A whole number from 0 up to the limit, which is below 2^48. */
  below(limit: number): number;
  /** Waits for up to this long. */
  pause(maxMs: number): Promise<void>;
}

export const systemChance: Chance = {
  uuid: randomUUID,
  below: (limit) => randomInt(limit),
  pause: (maxMs) => setTimeout(randomInt(maxMs)),
};
