import { parsePositiveDecimal, type DecimalProblem, type DecimalShape } from './decimal';

const TWO_32 = 2 ** 32;
const POWERS_OF_TEN = Array.from({ length: 23 }, (_, exponent) => Number(`1e${exponent}`));
/** A 32-bit word times ten to this power is still exact in a number. */
const MAX_STEP = 6;

/** A reusable holder for one parsed decimal, as the four words of a decimal column. */
export class DecimalCell {
  readonly words: Int32Array = new Int32Array(4);
  problem: DecimalProblem | undefined = 'missing';
  /** What was given, when there is a problem. */
  text: string = '';
  /** Only for checks of magnitude. */
  approximate: number = 0;

  constructor(readonly shape: DecimalShape) {}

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
    let digits = 0;
    let decimals = 0;
    let zerosHeldBack = 0;
    let isPastPoint = false;
    let at = start;
    for (; at < end && end - start < POWERS_OF_TEN.length; at++) {
      const digit = bytes[at] - 48;
      if (digit < 0 || digit > 9) {
        if (bytes[at] !== 46 || isPastPoint) break;
        isPastPoint = true;
      } else if (!isPastPoint) digits = digits * 10 + digit;
      else if (digit === 0) zerosHeldBack++;
      else {
        digits = digits * POWERS_OF_TEN[zerosHeldBack + 1] + digit;
        decimals += zerosHeldBack + 1;
        zerosHeldBack = 0;
      }
    }
    const { precision, scale } = this.shape;
    const approximate = digits / POWERS_OF_TEN[decimals];
    const isPlain = at === end && digits > 0 && digits < 1e15 && decimals <= scale;
    if (!isPlain || approximate >= POWERS_OF_TEN[precision - scale]) {
      this.readText(bytes.toString('utf8', start, end));
      return;
    }
    this.problem = undefined;
    this.approximate = approximate;
    storeScaled(this.words, digits, scale - decimals);
  }
}

/** Stores `digits` × 10^`shift`. */
function storeScaled(words: Int32Array, digits: number, shift: number): void {
  const product = digits * POWERS_OF_TEN[shift];
  const isExact = product <= Number.MAX_SAFE_INTEGER;
  const first = isExact ? product : digits;
  const high = Math.floor(first / TWO_32);
  words[0] = first - high * TWO_32;
  words[1] = high;
  words[2] = words[3] = 0;
  for (let left = isExact ? 0 : shift; left > 0; left -= MAX_STEP) {
    const factor = POWERS_OF_TEN[Math.min(left, MAX_STEP)];
    for (let word = 0, carry = 0; word < 4; word++) {
      const sum = (words[word] >>> 0) * factor + carry;
      carry = Math.floor(sum / TWO_32);
      words[word] = sum - carry * TWO_32;
    }
  }
}
