import type { BytesColumn } from '../../columns/column';
import { writeDeltas } from './delta';
import { ScratchWords, viewOf, type Sink } from './sink';

/** From this length a native copy repays the call. */
const LONG_SUFFIX_BYTES = 128;

const prefixScratch = new ScratchWords();
const suffixScratch = new ScratchWords();

/** How many leading bytes each value shares with the one before. It lasts until the next call. */
export function sharedPrefixes({ offsets, bytes }: BytesColumn): Int32Array {
  const prefixes = prefixScratch.take(offsets.length - 1);
  const view = viewOf(bytes);
  prefixes[0] = 0;
  for (let row = 1; row < prefixes.length; row++) {
    const previous = offsets[row - 1];
    const start = offsets[row];
    prefixes[row] = sharedLength(view, previous, start, Math.min(start - previous, offsets[row + 1] - start));
  }
  return prefixes;
}

/** How many of the `limit` bytes from `a` and from `b` are the same before one differs. */
export function sharedLength(view: DataView, a: number, b: number, limit: number): number {
  let length = 0;
  // Equal doubles are equal bytes, eight at a time, unless they are the two zeros.
  for (; length + 8 <= limit; length += 8) {
    const eight = view.getFloat64(a + length, true);
    if (eight !== view.getFloat64(b + length, true) || eight === 0) break;
  }
  for (; length + 4 <= limit; length += 4) {
    const difference = view.getInt32(a + length, true) ^ view.getInt32(b + length, true);
    if (difference !== 0) return length + ((31 - Math.clz32(difference & -difference)) >> 3);
  }
  while (length < limit && view.getUint8(a + length) === view.getUint8(b + length)) length++;
  return length;
}

/** DELTA_BYTE_ARRAY, for one or more values of valid UTF-8. */
export function writeDeltaText(
  sink: Sink,
  column: BytesColumn,
  prefixes: Int32Array,
  from: number,
  to: number,
): void {
  // A page is read without the one before it.
  prefixes[from] = 0;
  writeDeltas(sink, prefixes, 1, from, to);
  writeDeltas(sink, suffixLengths(column.offsets, prefixes, from, to), 1, 0, to - from);
  sink.reserve(column.offsets[to] - column.offsets[from] + 8);
  sink.length = copySuffixes(sink, column, prefixes, from, to);
}

function suffixLengths(offsets: Int32Array, prefixes: Int32Array, from: number, to: number): Int32Array {
  const lengths = suffixScratch.take(to - from);
  for (let row = from; row < to; row++) lengths[row - from] = offsets[row + 1] - offsets[row] - prefixes[row];
  return lengths;
}

/**
 * Copies eight bytes at a time, so it may write seven past the end, which it gives. Only a NaN could
 * change on its way through a double, and no eight bytes of UTF-8 are one.
 */
function copySuffixes(
  { view: target, bytes: targetBytes, length }: Sink,
  { offsets, bytes }: BytesColumn,
  prefixes: Int32Array,
  from: number,
  to: number,
): number {
  const source = viewOf(bytes);
  const lastDouble = offsets[to] - 8;
  const longBytes = LONG_SUFFIX_BYTES;
  let at = length;
  for (let row = from; row < to; row++) {
    const start = offsets[row] + prefixes[row];
    const end = offsets[row + 1];
    if (end > lastDouble || end - start >= longBytes) targetBytes.set(bytes.subarray(start, end), at);
    else {
      for (let read = start, write = at; read < end; read += 8, write += 8) {
        target.setFloat64(write, source.getFloat64(read, true), true);
      }
    }
    at += end - start;
  }
  return at;
}
