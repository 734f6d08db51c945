import { packBits } from './bit-packing';
import type { Sink } from './sink';

/** Levels or dictionary indices. A number stands for that value throughout. */
export type SmallIntegers = Int32Array | number;

/** A shorter run costs more in headers than it saves. */
const SHORTEST_RUN_BITS = 48;

/** Parquet's hybrid of runs and bit-packed groups of eight. */
export function writeRle(sink: Sink, values: SmallIntegers, from: number, to: number, bits: number): void {
  if (typeof values === 'number') return writeRun(sink, values, to - from, bits);
  const shortestRun = Math.max(8, Math.ceil(SHORTEST_RUN_BITS / Math.max(bits, 1)));
  let unwritten = from;
  for (let at = from; at + shortestRun <= to;) {
    const end = values[at] === values[at + shortestRun - 1] ? runEnd(values, at, to) : at;
    // Only the last group may be padded, so a run must start where a group ends.
    if (end - at < shortestRun) at += 8;
    else {
      writeGroups(sink, values, unwritten, at, bits);
      writeRun(sink, values[at], end - at, bits);
      unwritten = at = end;
    }
  }
  writeGroups(sink, values, unwritten, to, bits);
}

function runEnd(values: Int32Array, from: number, to: number): number {
  const value = values[from];
  let end = from + 1;
  while (end < to && values[end] === value) end++;
  return end;
}

function writeRun(sink: Sink, value: number, count: number, bits: number): void {
  sink.varint(2 * count);
  for (let shift = 0; shift < bits; shift += 8) sink.byte(value >>> shift);
}

function writeGroups(sink: Sink, values: Int32Array, from: number, to: number, bits: number): void {
  if (from === to) return;
  sink.varint(2 * ((to - from + 7) >> 3) + 1);
  packBits(sink, values, from, to, bits);
}
