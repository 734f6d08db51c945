import { AMOUNT, divideHalfUp } from '@tickberg/schema';

export const SCORE_SCALE = 12;
/** The most that its column holds. */
const MAX_SCORE = 10n ** 38n - 1n;

/** A value against a sample, worked out on whole numbers alone. Results are rounded half away from zero. */
export class ZScore {
  /** The count times the value's distance from the mean. */
  private readonly distance: bigint;
  /** The count times the sum of squared distances from the mean. */
  private readonly scatter: bigint;

  constructor(
    value: bigint,
    private readonly count: bigint,
    private readonly sum: bigint,
    sumOfSquares: bigint,
  ) {
    this.distance = count * value - sum;
    this.scatter = count * sumOfSquares - sum * sum;
  }

  /** There is no score unless the sample varies. */
  get varies(): boolean {
    return this.scatter > 0n;
  }

  mean(): bigint {
    return divideHalfUp(this.sum, this.count);
  }

  deviation(): bigint {
    return rootOf(this.scatter, this.count * (this.count - 1n));
  }

  score(): bigint {
    const { distance, count, scatter } = this;
    const size = rootOf((distance * 10n ** BigInt(SCORE_SCALE)) ** 2n * (count - 1n), count * scatter);
    return (distance < 0n ? -1n : 1n) * (size < MAX_SCORE ? size : MAX_SCORE);
  }

  /** Before any rounding. `limit` is an unscaled `AMOUNT`. */
  isBeyond(limit: bigint): boolean {
    const { distance, count, scatter } = this;
    return (distance * 10n ** BigInt(AMOUNT.scale)) ** 2n * (count - 1n) > limit ** 2n * count * scatter;
  }
}

/** The square root of a fraction, rounded half up. */
function rootOf(numerator: bigint, denominator: bigint): bigint {
  const square = (4n * numerator) / denominator;
  if (square === 0n) return 0n;
  // Newton's method falls to the whole root from any start above it.
  let twice = BigInt(Math.ceil(Math.sqrt(Number(square)) * (1 + 1e-9))) + 1n;
  for (let next = (twice + square / twice) / 2n; next < twice; next = (twice + square / twice) / 2n)
    twice = next;
  return (twice + 1n) / 2n;
}
