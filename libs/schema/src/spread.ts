import { divideHalfUp } from './decimal';

export const PERCENT_SCALE = 12;

/** (a − b) / b in percent, unscaled, and rounded half away from zero. */
export function percentAbove(a: bigint, b: bigint): bigint {
  const sign = a < b ? -1n : 1n;
  return sign * divideHalfUp(100n * sign * (a - b) * 10n ** BigInt(PERCENT_SCALE), b);
}
