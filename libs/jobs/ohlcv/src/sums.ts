import { decimalAt } from '@tickberg/iceberg';

export interface Sums {
  readonly volume: bigint;
  readonly buyVolume: bigint;
  readonly quoteVolume: bigint;
}

/** The words of the price and quantity columns, and a flag for each taker buy. */
export interface Amounts {
  readonly prices: Int32Array;
  readonly quantities: Int32Array;
  readonly isBuy: Uint8Array;
}

/** Four products of 16-bit limbs a row, for this many rows, stay below 2^53. */
export const MAX_SUMMED_ROWS = 2 ** 18;
/** Below this, putting the limbs together costs more than they save. */
const MIN_LIMB_ROWS = 8;

export function sumPlainly({ prices, quantities, isBuy }: Amounts, start: number, end: number): Sums {
  let [volume, buyVolume, quoteVolume] = [0n, 0n, 0n];
  for (let row = start; row < end; row++) {
    const quantity = decimalAt(quantities, row);
    volume += quantity;
    if (isBuy[row] === 1) buyVolume += quantity;
    quoteVolume += decimalAt(prices, row) * quantity;
  }
  return { volume, buyVolume, quoteVolume };
}

/** As `sumPlainly`, without a bigint for each row: long multiplication in 16-bit limbs, each summed exactly. */
export function sumAmounts(amounts: Amounts, start: number, end: number): Sums {
  if (end - start < MIN_LIMB_ROWS) return sumPlainly(amounts, start, end);
  const { prices, quantities, isBuy } = amounts;
  const [quote, volume, buys] = [new Float64Array(7), new Float64Array(4), new Float64Array(4)];
  for (let row = start, at = 4 * start; row < end; row++, at += 4) {
    if ((prices[at + 2] | prices[at + 3] | quantities[at + 2] | quantities[at + 3]) !== 0)
      return sumPlainly(amounts, start, end);
    for (let limb = 0; limb < 4; limb++) {
      const part = (quantities[at + (limb >> 1)] >>> (16 * (limb & 1))) & 0xffff;
      if (part === 0) continue;
      volume[limb] += part;
      buys[limb] += part * isBuy[row];
      quote[limb] += part * (prices[at] & 0xffff);
      quote[limb + 1] += part * (prices[at] >>> 16);
      quote[limb + 2] += part * (prices[at + 1] & 0xffff);
      quote[limb + 3] += part * (prices[at + 1] >>> 16);
    }
  }
  return { volume: fromLimbs(volume), buyVolume: fromLimbs(buys), quoteVolume: fromLimbs(quote) };
}

function fromLimbs(limbs: Float64Array): bigint {
  return limbs.reduceRight((sum, limb) => (sum << 16n) + BigInt(limb), 0n);
}
