export interface Limit {
  /** Spends `cost` (1 by default) if there is room, and says whether there was. */
  take(cost?: number): boolean;
}

type Clock = () => number;

const monotonicMs: Clock = () => performance.now();

/** At most `most` in any stretch of `windowMs`. */
export function slidingWindow(most: number, windowMs: number, clock = monotonicMs): Limit {
  let spent: { atMs: number; cost: number }[] = [];
  return {
    take(cost = 1) {
      const nowMs = clock();
      spent = spent.filter(({ atMs }) => nowMs - atMs < windowMs);
      if (spent.reduce((sum, each) => sum + each.cost, cost) > most) return false;
      spent.push({ atMs: nowMs, cost });
      return true;
    },
  };
}

/** `perSecond` on average, and up to `burst` at once after a quiet spell. */
export function tokenBucket(perSecond: number, burst: number, clock = monotonicMs): Limit {
  let tokens = burst;
  let filledAtMs = clock();
  return {
    take(cost = 1) {
      const nowMs = clock();
      tokens = Math.min(burst, tokens + ((nowMs - filledAtMs) * perSecond) / 1000);
      filledAtMs = nowMs;
      if (tokens < cost) return false;
      tokens -= cost;
      return true;
    },
  };
}
