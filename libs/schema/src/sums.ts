import { decimalAt } from '@tickberg/iceberg';
import { setDecimal } from './decimal-words';

/** The words of decimal columns. */
export type Sums = Readonly<Record<'volume' | 'buyVolume' | 'quoteVolume', Int32Array>>;

/** The words of the price and quantity columns, and the codes of the sides. */
export interface Amounts {
  readonly prices: Int32Array;
  readonly quantities: Int32Array;
  readonly sides: Int32Array;
  readonly buySide: number;
}

/** Four products of 16-bit limbs a row, for this many rows, stay below 2^53. */
export const MAX_SUMMED_ROWS = 2 ** 18;

const TWO_16 = 2 ** 16;
const TWO_32 = 2 ** 32;

/** Sets row `at` of the sums to those of the trades from `start` up to `end`. */
export function sumPlainly(sums: Sums, at: number, amounts: Amounts, start: number, end: number): void {
  let [volume, buyVolume, quoteVolume] = [0n, 0n, 0n];
  for (let row = start; row < end; row++) {
    const quantity = decimalAt(amounts.quantities, row);
    volume += quantity;
    if (amounts.sides[row] === amounts.buySide) buyVolume += quantity;
    quoteVolume += decimalAt(amounts.prices, row) * quantity;
  }
  setDecimal(sums.volume, at, volume);
  setDecimal(sums.buyVolume, at, buyVolume);
  setDecimal(sums.quoteVolume, at, quoteVolume);
}

/** As `sumPlainly`, with no bigint for amounts below 2^64: long multiplication in 16-bit limbs, each summed exactly. */
export function sumAmounts(sums: Sums, at: number, amounts: Amounts, start: number, end: number): void {
  const { prices, quantities, sides, buySide } = amounts;
  // prettier-ignore
  let volume0 = 0, volume1 = 0, buys0 = 0, buys1 = 0, beyond64Bits = 0;
  // prettier-ignore
  let limb0 = 0, limb1 = 0, limb2 = 0, limb3 = 0, limb4 = 0, limb5 = 0, limb6 = 0;
  for (let row = start, word = 4 * start; row < end; row++, word += 4) {
    beyond64Bits |= prices[word + 2] | prices[word + 3] | quantities[word + 2] | quantities[word + 3];
    const p0 = prices[word] & 0xffff;
    const p1 = prices[word] >>> 16;
    const p2 = prices[word + 1] & 0xffff;
    const p3 = prices[word + 1] >>> 16;
    const q0 = quantities[word] & 0xffff;
    const q1 = quantities[word] >>> 16;
    const q2 = quantities[word + 1] & 0xffff;
    const q3 = quantities[word + 1] >>> 16;
    limb0 += p0 * q0;
    limb1 += p1 * q0 + p0 * q1;
    limb2 += p2 * q0 + p1 * q1 + p0 * q2;
    limb3 += p3 * q0 + p2 * q1 + p1 * q2 + p0 * q3;
    limb4 += p3 * q1 + p2 * q2 + p1 * q3;
    limb5 += p3 * q2 + p2 * q3;
    limb6 += p3 * q3;
    // A mask, since a branch on the side could not be predicted.
    const buyMask = -Number(sides[row] === buySide) | 0;
    volume0 += quantities[word] >>> 0;
    volume1 += quantities[word + 1] >>> 0;
    buys0 += (quantities[word] & buyMask) >>> 0;
    buys1 += (quantities[word + 1] & buyMask) >>> 0;
  }
  // From here the quote volume might not fit its words.
  if (beyond64Bits !== 0 || limb6 >= 2 ** 29 || limb5 >= 2 ** 45) {
    sumPlainly(sums, at, amounts, start, end);
    return;
  }
  setFromWordSums(sums.volume, at, volume0, volume1, 0, 0);
  setFromWordSums(sums.buyVolume, at, buys0, buys1, 0, 0);
  // An odd limb lies across two words.
  const over1 = Math.floor(limb1 / TWO_16);
  const over3 = Math.floor(limb3 / TWO_16);
  const over5 = Math.floor(limb5 / TWO_16);
  setFromWordSums(
    sums.quoteVolume,
    at,
    limb0 + (limb1 - over1 * TWO_16) * TWO_16,
    limb2 + over1 + (limb3 - over3 * TWO_16) * TWO_16,
    limb4 + over3 + (limb5 - over5 * TWO_16) * TWO_16,
    limb6 + over5,
  );
}

/** Carries what each sum has beyond 32 bits into the next. */
function setFromWordSums(words: Int32Array, row: number, a: number, b: number, c: number, d: number): void {
  const second = b + Math.floor(a / TWO_32);
  const third = c + Math.floor(second / TWO_32);
  words[4 * row] = a;
  words[4 * row + 1] = second;
  words[4 * row + 2] = third;
  words[4 * row + 3] = d + Math.floor(third / TWO_32);
}

export function blankSums(length: number): Sums {
  const words = (): Int32Array => new Int32Array(4 * length);
  return { volume: words(), buyVolume: words(), quoteVolume: words() };
}
