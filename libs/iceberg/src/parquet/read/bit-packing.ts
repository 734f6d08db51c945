import type { Cursor } from './cursor';

/** Fills `out` from `from` to `to` with values of 1 to 32 bits, one every `stride` bits from `firstBit` after `start`. */
export function unpackBits(
  { view, bytes }: Cursor,
  start: number,
  firstBit: number,
  stride: number,
  bits: number,
  out: Int32Array,
  from: number,
  to: number,
): void {
  const mask = -1 >>> (32 - bits);
  let bit = firstBit;
  let index = from;
  if (bits <= 25) {
    // Each of these lies within one load of four bytes.
    const lastStart = bytes.length - 4 - start;
    for (; index < to && bit >>> 3 <= lastStart; index++, bit += stride) {
      out[index] = (view.getInt32(start + (bit >>> 3), true) >> (bit & 7)) & mask;
    }
  }
  for (; index < to; index++, bit += stride) {
    let at = start + (bit >>> 3);
    let value = bytes[at] >> (bit & 7);
    for (let filled = 8 - (bit & 7); filled < bits; filled += 8) value |= bytes[++at] << filled;
    out[index] = value & mask;
  }
}
