import { unpackBits } from './bit-packing';
import { damaged, type Cursor } from './cursor';

const BLOCK = 128;
const MINIBLOCKS = 4;
const MINIBLOCK = BLOCK / MINIBLOCKS;

/** One miniblock's differences less the block's least, and that least, as the two words of integers that wrap around. */
const block = {
  lows: new Int32Array(MINIBLOCK),
  highs: new Int32Array(MINIBLOCK),
  least: new Int32Array(2),
};

/** DELTA_BINARY_PACKED, for `stored` ints (`width` 1) or longs (2), of which one or more are read. */
export function readDeltas(
  cursor: Cursor,
  stored: number,
  words: Int32Array,
  width: number,
  from: number,
  to: number,
): void {
  if (cursor.varint() !== BLOCK || cursor.varint() !== MINIBLOCKS || cursor.varint() !== stored)
    throw damaged();
  const { lows, highs, least } = block;
  readZigzag(cursor, least);
  words.set(least.subarray(0, width), width * from);
  for (let row = from + 1; row < to;) {
    readZigzag(cursor, least);
    const widthsAt = cursor.skip(MINIBLOCKS);
    for (let miniblock = 0; miniblock < MINIBLOCKS && row < to; miniblock++, row += MINIBLOCK) {
      const bits = cursor.bytes[widthsAt + miniblock];
      if (bits > 32 * width) throw damaged();
      const start = cursor.skip((bits * MINIBLOCK) >> 3);
      const count = Math.min(MINIBLOCK, to - row);
      if (bits === 0) for (let index = 0; index < count; index++) lows[index] = 0;
      else unpackBits(cursor, start, 0, bits, Math.min(bits, 32), lows, 0, count);
      if (width === 1) addInts(words, row, count);
      else {
        addLongs(words, row, count);
        if (bits <= 32) continue;
        unpackBits(cursor, start, 32, bits, bits - 32, highs, 0, count);
        addHighs(words, row, count);
      }
    }
  }
}

function addInts(words: Int32Array, first: number, count: number): void {
  const { lows } = block;
  const least = block.least[0];
  for (let index = 0, value = words[first - 1]; index < count; index++) {
    words[first + index] = value = (value + least + lows[index]) | 0;
  }
}

function addLongs(words: Int32Array, first: number, count: number): void {
  const { lows } = block;
  const leastLow = block.least[0];
  const leastHigh = block.least[1];
  let low = words[2 * first - 2];
  let high = words[2 * first - 1];
  for (let index = 0, at = 2 * first; index < count; index++, at += 2) {
    const excess = lows[index];
    const step = (leastLow + excess) | 0;
    const sum = (low + step) | 0;
    // Each term with a shift is the carry out of one of those two additions.
    high =
      (high +
        leastHigh +
        (((leastLow & excess) | ((leastLow | excess) & ~step)) >>> 31) +
        (((low & step) | ((low | step) & ~sum)) >>> 31)) |
      0;
    words[at] = low = sum;
    words[at + 1] = high;
  }
}

/** For the rare differences of more than 32 bits, after their low words. */
function addHighs(words: Int32Array, first: number, count: number): void {
  for (let index = 0, sum = 0; index < count; index++) {
    sum = (sum + block.highs[index]) | 0;
    words[2 * (first + index) + 1] += sum;
  }
}

function readZigzag(cursor: Cursor, into: Int32Array): void {
  let low = 0;
  let high = 0;
  for (let shift = 0, byte = 128; byte >= 128; shift += 7) {
    if (shift > 63) throw damaged();
    byte = cursor.byte();
    const bits = byte & 0x7f;
    if (shift < 32) low |= bits << shift;
    if (shift >= 28) high |= shift === 28 ? bits >> 4 : bits << (shift - 32);
  }
  const sign = -(low & 1);
  into[0] = ((low >>> 1) | (high << 31)) ^ sign;
  into[1] = (high >>> 1) ^ sign;
}
