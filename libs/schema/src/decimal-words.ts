import { decimalAt } from '@tickberg/iceberg';
import { divideHalfUp } from './decimal';

// Exact arithmetic on decimal columns as they are stored: four little-endian words a row, in two's complement.

const TWO_32 = 2 ** 32;
/** The top word of a value that was too large to hold. It is beyond every decimal type, and no sum brings it back. */
const OVERFLOWN = 0x7fffffff;

export function setDecimal(words: Int32Array, row: number, value: bigint): void {
  for (let word = 0; word < 4; word++)
    words[4 * row + word] = Number(BigInt.asIntN(32, value >> BigInt(32 * word)));
  if (BigInt.asIntN(128, value) !== value) words[4 * row + 3] = OVERFLOWN;
}

export function copyDecimal(to: Int32Array, toRow: number, from: Int32Array, fromRow: number): void {
  const at = 4 * toRow;
  const source = 4 * fromRow;
  to[at] = from[source];
  to[at + 1] = from[source + 1];
  to[at + 2] = from[source + 2];
  to[at + 3] = from[source + 3];
}

/** Below 0 if the first is less, and 0 if they are equal. */
export function compareDecimalRows(a: Int32Array, aRow: number, b: Int32Array, bRow: number): number {
  const i = 4 * aRow;
  const j = 4 * bRow;
  if (a[i + 3] !== b[j + 3]) return a[i + 3] < b[j + 3] ? -1 : 1;
  if (a[i + 2] !== b[j + 2]) return a[i + 2] >>> 0 < b[j + 2] >>> 0 ? -1 : 1;
  if (a[i + 1] !== b[j + 1]) return a[i + 1] >>> 0 < b[j + 1] >>> 0 ? -1 : 1;
  return a[i] === b[j] ? 0 : a[i] >>> 0 < b[j] >>> 0 ? -1 : 1;
}

export function addDecimal(to: Int32Array, toRow: number, from: Int32Array, fromRow: number): void {
  const i = 4 * toRow;
  const j = 4 * fromRow;
  let carry = 0;
  for (let word = 0; word < 3; word++) {
    const sum = (to[i + word] >>> 0) + (from[j + word] >>> 0) + carry;
    to[i + word] = sum;
    carry = sum >= TWO_32 ? 1 : 0;
  }
  const top = to[i + 3] + from[j + 3] + carry;
  const fits = (top | 0) === top && to[i + 3] !== OVERFLOWN && from[j + 3] !== OVERFLOWN;
  to[i + 3] = fits ? top : OVERFLOWN;
}

/**
 * As `divideHalfUp` on one row, without a bigint for a dividend below 2^96, a divisor below 2^50 and a quotient below
 * 2^62. A floating-point quotient then leaves a remainder below 2^51, which the low 64 bits give exactly.
 */
export function divideDecimal(
  to: Int32Array,
  toRow: number,
  dividends: Int32Array,
  divisors: Int32Array,
  row: number,
): void {
  const at = 4 * row;
  const dividendLow = dividends[at] >>> 0;
  const divisorLow = divisors[at] >>> 0;
  const divisor = (divisors[at + 1] >>> 0) * TWO_32 + divisorLow;
  const dividend = ((dividends[at + 2] >>> 0) * TWO_32 + (dividends[at + 1] >>> 0)) * TWO_32 + dividendLow;
  const guess = Math.floor(dividend / divisor);
  if (
    (dividends[at + 3] | divisors[at + 2] | divisors[at + 3]) !== 0 ||
    divisor >= 2 ** 50 ||
    !(guess < 2 ** 62)
  ) {
    setDecimal(to, toRow, divideHalfUp(decimalAt(dividends, row), decimalAt(divisors, row)));
    return;
  }
  const guessHigh = Math.floor(guess / TWO_32);
  const guessLow = guess - guessHigh * TWO_32;
  const productLow = Math.imul(guessLow, divisorLow) >>> 0;
  const productHigh =
    Math.round((guessLow * divisorLow - productLow) / TWO_32) +
    Math.imul(guessLow, divisors[at + 1]) +
    Math.imul(guessHigh, divisorLow);
  const remainder = ((dividends[at + 1] - productHigh) | 0) * TWO_32 + (dividendLow - productLow);
  const low = guessLow + Math.floor((2 * remainder + divisor) / (2 * divisor));
  to[4 * toRow] = low;
  to[4 * toRow + 1] = guessHigh + Math.floor(low / TWO_32);
  to[4 * toRow + 2] = to[4 * toRow + 3] = 0;
}
