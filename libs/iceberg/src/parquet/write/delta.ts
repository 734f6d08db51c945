import { bitWidthOf, packBits, packWideBits } from './bit-packing';
import type { Sink } from './sink';

const BLOCK = 128;
const MINIBLOCKS = 4;
const MINIBLOCK = BLOCK / MINIBLOCKS;
const SIGN = 1 << 31;

// One block's differences, as the two words of 64-bit integers that wrap around.
const lows = new Int32Array(BLOCK);
const highs = new Int32Array(BLOCK);

/** DELTA_BINARY_PACKED, for one or more ints (`width` 1) or longs (2). */
export function writeDeltas(sink: Sink, words: Int32Array, width: number, from: number, to: number): void {
  sink.varint(BLOCK);
  sink.varint(MINIBLOCKS);
  sink.varint(to - from);
  writeZigzag(sink, words[width * from], width === 1 ? words[from] >> 31 : words[2 * from + 1]);
  for (let first = from + 1; first < to; first += BLOCK) {
    const count = Math.min(BLOCK, to - first);
    if (width === 1) writeIntBlock(sink, words, first, count);
    else writeLongBlock(sink, words, first, count);
  }
}

function writeIntBlock(sink: Sink, words: Int32Array, first: number, count: number): void {
  let least = ~SIGN;
  for (let index = 0; index < count; index++) {
    const delta = (words[first + index] - words[first + index - 1]) | 0;
    lows[index] = delta;
    if (delta < least) least = delta;
  }
  if (count < BLOCK) lows.fill(least, count);
  const widthsAt = writeBlockHeader(sink, least, least >> 31);
  for (let start = 0; start < count; start += MINIBLOCK) {
    let anyBits = 0;
    for (let index = start; index < start + MINIBLOCK; index++) {
      anyBits |= lows[index] = (lows[index] - least) | 0;
    }
    writeMiniblock(sink, widthsAt, start, bitWidthOf(anyBits));
  }
}

function writeLongBlock(sink: Sink, words: Int32Array, first: number, count: number): void {
  let leastLow = -1;
  let leastHigh = ~SIGN;
  for (let index = 0, at = 2 * first; index < count; index++, at += 2) {
    const low = (words[at] - words[at - 2]) | 0;
    const high = (words[at + 1] - words[at - 1] - borrowOf(words[at], words[at - 2], low)) | 0;
    lows[index] = low;
    highs[index] = high;
    if (high <= leastHigh && (high < leastHigh || (low ^ SIGN) < (leastLow ^ SIGN))) {
      leastLow = low;
      leastHigh = high;
    }
  }
  if (count < BLOCK) {
    lows.fill(leastLow, count);
    highs.fill(leastHigh, count);
  }
  const widthsAt = writeBlockHeader(sink, leastLow, leastHigh);
  for (let start = 0; start < count; start += MINIBLOCK) {
    writeMiniblock(sink, widthsAt, start, subtractFromMiniblock(start, leastLow, leastHigh));
  }
}

/** Gives the bits that the greatest result needs. */
function subtractFromMiniblock(start: number, leastLow: number, leastHigh: number): number {
  let anyLowBits = 0;
  let anyHighBits = 0;
  for (let index = start; index < start + MINIBLOCK; index++) {
    const low = (lows[index] - leastLow) | 0;
    anyHighBits |= highs[index] = (highs[index] - leastHigh - borrowOf(lows[index], leastLow, low)) | 0;
    anyLowBits |= lows[index] = low;
  }
  return anyHighBits === 0 ? bitWidthOf(anyLowBits) : 32 + bitWidthOf(anyHighBits);
}

/** 1 where `a` is less than `b`, both unsigned. It has no branch, since one here could not be predicted. */
function borrowOf(a: number, b: number, difference: number): number {
  return ((~a & b) | (~(a ^ b) & difference)) >>> 31;
}

/** Gives the place of the miniblocks' bit widths, which are zero so far. */
function writeBlockHeader(sink: Sink, leastLow: number, leastHigh: number): number {
  writeZigzag(sink, leastLow, leastHigh);
  sink.int32(0);
  return sink.length - MINIBLOCKS;
}

function writeMiniblock(sink: Sink, widthsAt: number, start: number, bits: number): void {
  sink.bytes[widthsAt + start / MINIBLOCK] = bits;
  if (bits > 32) packWideBits(sink, lows, highs, start, start + MINIBLOCK, bits);
  else if (bits > 0) packBits(sink, lows, start, start + MINIBLOCK, bits);
}

function writeZigzag(sink: Sink, signedLow: number, signedHigh: number): void {
  const sign = signedHigh >> 31;
  let low = (signedLow << 1) ^ sign;
  let high = ((signedHigh << 1) | (signedLow >>> 31)) ^ sign;
  while (high !== 0 || low >>> 7 !== 0) {
    sink.byte(low | 0x80);
    low = (low >>> 7) | (high << 25);
    high >>>= 7;
  }
  sink.byte(low);
}
