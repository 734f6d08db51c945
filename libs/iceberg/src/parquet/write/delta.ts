import { bitWidthOf, packBits, packWideBits } from './bit-packing';
import type { Sink } from './sink';

const BLOCK = 128;
const MINIBLOCKS = 4;
const MINIBLOCK = BLOCK / MINIBLOCKS;

/**
 * One block's differences, as the two words of integers that wrap around. Loops take these into locals:
 * a bundle turns a module's constants into variables, which are checked at every use.
 */
const block = { lows: new Int32Array(BLOCK), highs: new Int32Array(BLOCK), leastLow: 0, leastHigh: 0 };

/** What a block's differences are like. */
type Spread = 'equal' | 'narrow' | 'wide';

/** DELTA_BINARY_PACKED, for one or more ints (`width` 1) or longs (2). */
export function writeDeltas(sink: Sink, words: Int32Array, width: number, from: number, to: number): void {
  sink.varint(BLOCK);
  sink.varint(MINIBLOCKS);
  sink.varint(to - from);
  writeZigzag(sink, words[width * from], width === 1 ? words[from] >> 31 : words[2 * from + 1]);
  for (let first = from + 1; first < to; first += BLOCK) {
    const count = Math.min(BLOCK, to - first);
    writeBlock(sink, count, width === 1 ? intDeltas(words, first, count) : longDeltas(words, first, count));
  }
}

function intDeltas(words: Int32Array, first: number, count: number): Spread {
  const { lows } = block;
  let previous = words[first - 1];
  const firstDelta = (words[first] - previous) | 0;
  let least = firstDelta;
  let changedBits = 0;
  for (let index = 0; index < count; index++) {
    const value = words[first + index];
    const delta = (value - previous) | 0;
    lows[index] = delta;
    changedBits |= delta ^ firstDelta;
    if (delta < least) least = delta;
    previous = value;
  }
  block.leastLow = least;
  block.leastHigh = least >> 31;
  return changedBits === 0 ? 'equal' : 'narrow';
}

/** Most longs differ by what fits an int, and are then packed as ints are. */
function longDeltas(words: Int32Array, first: number, count: number): Spread {
  const { lows, highs } = block;
  let previousLow = words[2 * first - 2];
  let previousHigh = words[2 * first - 1];
  const firstLow = (words[2 * first] - previousLow) | 0;
  let least = firstLow;
  let changedBits = 0;
  let wideBits = 0;
  for (let index = 0, at = 2 * first; index < count; index++, at += 2) {
    const valueLow = words[at];
    const valueHigh = words[at + 1];
    const low = (valueLow - previousLow) | 0;
    const high = (valueHigh - previousHigh - borrowOf(valueLow, previousLow, low)) | 0;
    lows[index] = low;
    highs[index] = high;
    changedBits |= low ^ firstLow;
    wideBits |= high ^ (low >> 31);
    if (low < least) least = low;
    previousLow = valueLow;
    previousHigh = valueHigh;
  }
  if (wideBits !== 0) return findWideLeast(count);
  block.leastLow = least;
  block.leastHigh = least >> 31;
  return changedBits === 0 ? 'equal' : 'narrow';
}

function findWideLeast(count: number): Spread {
  const { lows, highs } = block;
  let least = 0;
  for (let index = 1, leastHigh = highs[0]; index < count; index++) {
    const high = highs[index];
    if (high < leastHigh || (high === leastHigh && lows[index] >>> 0 < lows[least] >>> 0)) {
      least = index;
      leastHigh = high;
    }
  }
  block.leastLow = lows[least];
  block.leastHigh = highs[least];
  return 'wide';
}

/** The least difference, each miniblock's bit width, then what each difference exceeds the least by. */
function writeBlock(sink: Sink, count: number, spread: Spread): void {
  const { lows, highs, leastLow, leastHigh } = block;
  writeZigzag(sink, leastLow, leastHigh);
  const widthsAt = sink.length;
  sink.int32(0);
  if (spread === 'equal') return;
  if (count < BLOCK) {
    lows.fill(leastLow, count);
    highs.fill(leastHigh, count);
  }
  for (let from = 0, at = widthsAt; from < count; from += MINIBLOCK, at++) {
    const to = from + MINIBLOCK;
    const bits = spread === 'wide' ? subtractWideLeast(from, to) : subtractLeast(from, to);
    sink.bytes[at] = bits;
    if (bits > 32) packWideBits(sink, lows, highs, from, to, bits);
    else if (bits > 0) packBits(sink, lows, from, to, bits);
  }
}

/** Gives the bits that the greatest result needs. */
function subtractLeast(from: number, to: number): number {
  const { lows } = block;
  const least = block.leastLow | 0;
  let anyBits = 0;
  for (let index = from; index < to; index++) anyBits |= lows[index] = (lows[index] - least) | 0;
  return bitWidthOf(anyBits);
}

function subtractWideLeast(from: number, to: number): number {
  const { lows, highs, leastLow, leastHigh } = block;
  let anyLowBits = 0;
  let anyHighBits = 0;
  for (let index = from; index < to; index++) {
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
