import type { Sink } from './sink';

export function bitWidthOf(greatest: number): number {
  return 32 - Math.clz32(greatest);
}

/** Values of up to 32 bits each, lowest bit first, padded with zeros to a multiple of eight values. */
export function packBits(sink: Sink, values: Int32Array, from: number, to: number, bits: number): void {
  const size = ((to - from + 7) >> 3) * bits;
  sink.reserve(size + 4);
  const { view } = sink;
  let at = sink.length;
  let word = 0;
  let filled = 0;
  for (let index = from; index < to; index++) {
    const value = values[index];
    word |= value << filled;
    filled += bits;
    if (filled >= 32) {
      view.setInt32(at, word, true);
      at += 4;
      filled -= 32;
      // In two steps, since a shift by 32 is a shift by none.
      word = (value >>> 1) >>> (bits - filled - 1);
    }
  }
  sink.length += size;
  for (; at < sink.length; at += 4, word = 0) view.setInt32(at, word, true);
}

/** A multiple of 32 values of 33 to 64 bits each, given as their low and high words. */
export function packWideBits(
  sink: Sink,
  lows: Int32Array,
  highs: Int32Array,
  from: number,
  to: number,
  bits: number,
): void {
  sink.reserve(((to - from) >> 3) * bits);
  const { view } = sink;
  const highBits = bits - 32;
  let at = sink.length;
  let word = 0;
  let filled = 0;
  for (let index = from; index < to; index++) {
    view.setInt32(at, word | (lows[index] << filled), true);
    at += 4;
    word = ((lows[index] >>> 1) >>> (31 - filled)) | (highs[index] << filled);
    filled += highBits;
    if (filled >= 32) {
      view.setInt32(at, word, true);
      at += 4;
      filled -= 32;
      word = (highs[index] >>> 1) >>> (highBits - filled - 1);
    }
  }
  sink.length = at;
}
