import { parsePositiveDecimal, type DecimalProblem, type DecimalShape } from './decimal';

const MAX_PLAIN_LENGTH = 32;
const POWERS_OF_TEN = Float64Array.from({ length: 23 }, (_, exponent) => Number(`1e${exponent}`));
/** A 32-bit word times ten to this power is still exact in a number. */
const MAX_STEP = 6;

/** A reusable holder for one parsed decimal, as the four words of a decimal column. */
export class DecimalCell {
  readonly words: Int32Array = new Int32Array(4);
  problem: DecimalProblem | undefined = 'missing';
  /** What was given, when there is a problem. */
  text: string = '';
  /** Only for checks of magnitude. */
  approximate: number = NaN;

  constructor(readonly shape: DecimalShape) {}

  /** For a cell without a problem. */
  unscaled(): bigint {
    return this.words.reduceRight((value, word) => (value << 32n) | BigInt(word >>> 0), 0n);
  }

  readText(text: string): void {
    const value = parsePositiveDecimal(text, this.shape);
    this.text = text;
    this.problem = typeof value === 'string' ? value : undefined;
    if (typeof value === 'string') return;
    for (let word = 0; word < 4; word++)
      this.words[word] = Number(BigInt.asIntN(32, value >> BigInt(32 * word)));
    this.approximate = Number(value) / POWERS_OF_TEN[this.shape.scale];
  }

  /** As `readText`, without making a string or a bigint for digits and a point that fit a number. */
  readBytes(bytes: Buffer, start: number, end: number): void {
    if (this.readPlain(bytes, start, end) !== end) this.readText(bytes.toString('utf8', start, end));
  }

  /** Reads digits and a point as far as they go, and gives where they end. It is -1 for a value that needs `readText`. */
  readPlain(bytes: Buffer, start: number, limit: number): number {
    let digits = 0;
    let at = start;
    for (let digit; at < limit && (digit = bytes[at] - 48) >= 0 && digit <= 9; at++)
      digits = digits * 10 + digit;
    const { precision, scale } = this.shape;
    if (at - start > precision - scale) return -1;
    let decimals = 0;
    if (at < limit && bytes[at] === 46) {
      const point = at++;
      // Zeros count only once another digit follows them.
      for (let digit, padded = digits; at < limit && (digit = bytes[at] - 48) >= 0 && digit <= 9; at++) {
        padded = padded * 10 + digit;
        if (digit === 0) continue;
        digits = padded;
        decimals = at - point;
      }
    }
    if (digits === 0 || digits >= 1e15 || decimals > scale || at - start > MAX_PLAIN_LENGTH) return -1;
    this.problem = undefined;
    this.approximate = digits / POWERS_OF_TEN[decimals];
    storeScaled(this.words, digits, scale - decimals);
    return at;
  }
}

/** Stores `digits` × 10^`shift`. */
function storeScaled(words: Int32Array, digits: number, shift: number): void {
  const factor = POWERS_OF_TEN[shift];
  const product = digits * factor;
  words[2] = words[3] = 0;
  if (product < 2 ** 63) {
    // The low word is exact in 32-bit arithmetic, and the product is near enough to give the high one.
    const low = Math.imul(digits, factor);
    words[0] = low;
    words[1] = Math.floor((product - (low >>> 0)) * 2 ** -32 + 0.5);
    return;
  }
  words[0] = digits;
  words[1] = digits * 2 ** -32;
  for (let left = shift; left > 0; left -= MAX_STEP) {
    const step = POWERS_OF_TEN[Math.min(left, MAX_STEP)];
    for (let word = 0, carry = 0; word < 4; word++) {
      const sum = (words[word] >>> 0) * step + carry;
      carry = Math.floor(sum * 2 ** -32);
      words[word] = sum;
    }
  }
}
