import type { BytesColumn } from '../../columns/column';
import { writeDeltas } from './delta';
import { ScratchWords, viewOf, type Sink } from './sink';

/** From this length a native copy repays the call. */
const LONG_SUFFIX_BYTES = 128;

const suffixScratch = new ScratchWords();

/** DELTA_BYTE_ARRAY, for one or more values of valid UTF-8. `prefixes` are as in `Neighbours`. */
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
