import { hash, hashFraction } from './random';

const STEP_MS = 100;
const OCTAVES = 24;
/** Gives moves of about 2% a day. */
const FINEST_AMPLITUDE = 4e-5;

/**
 * A random walk built as a sum of noise at doubling time scales rather than step by step. Any moment
 * can then be read alone, so markets share a walk just by sharing its seed.
 */
export class PriceWalk {
  private readonly origin: number;
  private step = 0;
  private factor = 1;

  constructor(private readonly seed: number) {
    this.origin = this.levelAt(0);
  }

  /** The price at `marketMs` as a multiple of the price at 0. */
  factorAt(marketMs: number): number {
    const step = Math.floor(marketMs / STEP_MS);
    if (step !== this.step) {
      this.step = step;
      this.factor = Math.exp(this.levelAt(step) - this.origin);
    }
    return this.factor;
  }

  private levelAt(step: number): number {
    let level = 0;
    let position = step;
    let amplitude = FINEST_AMPLITUDE;
    for (let octave = 0; octave < OCTAVES; octave++) {
      const seed = hash(this.seed, octave);
      const knot = Math.floor(position);
      const left = hashFraction(seed, knot);
      level += amplitude * (left + (hashFraction(seed, knot + 1) - left) * (position - knot));
      position /= 2;
      amplitude *= Math.SQRT2;
    }
    return level;
  }
}
