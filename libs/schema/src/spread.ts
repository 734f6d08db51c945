import { divideHalfUp } from './decimal';

export const PERCENT_SCALE = 12;
const WHOLE = 100n * 10n ** BigInt(PERCENT_SCALE);

/** (a − b) / b in percent, unscaled, and rounded half away from zero. */
export function percentAbove(a: bigint, b: bigint): bigint {
  return a < b ? -divideHalfUp(WHOLE * (b - a), b) : divideHalfUp(WHOLE * (a - b), b);
}
