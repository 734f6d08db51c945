import type { BytesColumn } from '../../columns/column';
import { ScratchWords, viewOf } from './sink';

/** How each value of a column compares with the one before. Its arrays last until the next is made. */
export interface Neighbours {
  /** How many leading bytes they share. */
  readonly prefixes: Int32Array;
  /** 1 where the value is the greater. */
  readonly rises: Int32Array;
}

const prefixScratch = new ScratchWords();
const riseScratch = new ScratchWords();

/** The one pass over a column's valid UTF-8, which serves both its encoding and its bounds. */
export function compareNeighbours({ offsets, bytes }: BytesColumn): Neighbours {
  const prefixes = prefixScratch.take(offsets.length - 1);
  const rises = riseScratch.take(offsets.length - 1);
  prefixes[0] = rises[0] = 0;
  compareEach(viewOf(bytes), offsets, prefixes, rises);
  return { prefixes, rises };
}

function compareEach(view: DataView, offsets: Int32Array, prefixes: Int32Array, rises: Int32Array): void {
  let previous = offsets[0];
  let start = offsets[1];
  for (let row = 1; row < prefixes.length; row++) {
    const end = offsets[row + 1];
    const comparison = compare(view, previous, start - previous, start, end - start);
    prefixes[row] = comparison >> 1;
    rises[row] = comparison & 1;
    previous = start;
    start = end;
  }
}

/** Whether row `a` sorts before row `b`. */
export function sortsBefore(view: DataView, offsets: Int32Array, a: number, b: number): boolean {
  return (
    (compare(view, offsets[a], offsets[a + 1] - offsets[a], offsets[b], offsets[b + 1] - offsets[b]) & 1) ===
    1
  );
}

/** Twice the count of leading bytes that the values at `a` and `b` share, plus 1 if `a` sorts first. */
function compare(view: DataView, a: number, aLength: number, b: number, bLength: number): number {
  const limit = Math.min(aLength, bLength);
  let shared = 0;
  // Eight bytes at a time. Equal doubles are equal bytes but for minus zero, which is not UTF-8.
  for (; shared + 8 <= limit; shared += 8) {
    if (view.getFloat64(a + shared, true) !== view.getFloat64(b + shared, true)) break;
  }
  for (; shared < limit; shared += 4) {
    // The last word overlaps the one before.
    const at = Math.max(0, Math.min(shared, limit - 4));
    const left = wordAt(view, a + at, limit);
    const right = wordAt(view, b + at, limit);
    if (left !== right) return 2 * (at + (Math.clz32(left ^ right) >> 3)) + Number(left >>> 0 < right >>> 0);
  }
  return 2 * limit + Number(aLength < bLength);
}

/** Up to four bytes, the first of them highest. */
function wordAt(view: DataView, at: number, limit: number): number {
  if (limit >= 4) return view.getInt32(at);
  let word = 0;
  for (let index = 0; index < limit; index++) word |= view.getUint8(at + index) << (24 - 8 * index);
  return word;
}
