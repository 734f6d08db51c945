const UINT32_RANGE = 2 ** 32;
const GOLDEN_RATIO = 0x9e3779b9;

/** 32 well-mixed bits that depend only on `seed` and the safe integer `value`. */
export function hash(seed: number, value: number): number {
  return scramble(scramble(seed ^ Math.floor(value / UINT32_RANGE)) + Math.imul(value | 0, GOLDEN_RATIO));
}

/** `hash` as a fraction in [0, 1). */
export function hashFraction(seed: number, value: number): number {
  return hash(seed, value) / UINT32_RANGE;
}

/** A seed of its own for each name, so that adding a market leaves the others' trades as they were. */
export function seedFor(seed: number, name: string): number {
  return Buffer.from(name).reduce(hash, hash(GOLDEN_RATIO, seed));
}

function scramble(bits: number): number {
  bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return (bits ^ (bits >>> 16)) >>> 0;
}

export class Random {
  private draws = 0;

  constructor(private readonly seed: number) {}

  /** In [0, 1). */
  fraction(): number {
    return hashFraction(this.seed, this.draws++);
  }

  chance(probability: number): boolean {
    return this.fraction() < probability;
  }

  /** With a mean of 1. */
  exponential(): number {
    return -Math.log(1 - this.fraction());
  }

  /** With a mean of 0 and a deviation of 1. */
  normal(): number {
    return Math.sqrt(2 * this.exponential()) * Math.cos(2 * Math.PI * this.fraction());
  }
}
