import type { BytesColumn, FixedColumn } from '../../columns/column';
import { packBits } from './bit-packing';
import { Physical, type StoredType } from './stored-type';
import type { Sink } from './sink';

/** PLAIN, for values of a fixed width. */
export function writePlainFixed(
  sink: Sink,
  { words, width }: FixedColumn,
  { physical, sizeBytes }: StoredType,
  from: number,
  to: number,
): void {
  if (physical === Physical.boolean) packBits(sink, words, from, to, 1);
  else if (physical === Physical.fixedBytes) writeBigEndian(sink, words, sizeBytes, from, to);
  else
    sink.append(new Uint8Array(words.buffer, words.byteOffset + 4 * width * from, 4 * width * (to - from)));
}

/** PLAIN, for text and binary. */
export function writePlainBytes(sink: Sink, { offsets, bytes }: BytesColumn, from: number, to: number): void {
  sink.reserve(4 * (to - from) + offsets[to] - offsets[from]);
  for (let row = from; row < to; row++) {
    sink.int32(offsets[row + 1] - offsets[row]);
    sink.append(bytes.subarray(offsets[row], offsets[row + 1]));
  }
}

/** The low 9 to 16 bytes of each decimal. */
function writeBigEndian(sink: Sink, words: Int32Array, sizeBytes: number, from: number, to: number): void {
  sink.reserve((to - from) * sizeBytes);
  const { view } = sink;
  const top = (sizeBytes - 1) >> 2;
  const topBytes = sizeBytes - 4 * top;
  let at = sink.length;
  for (let first = 4 * from; first < 4 * to; first += 4) {
    // The next word overwrites what the top one does not need.
    view.setInt32(at, words[first + top] << (32 - 8 * topBytes));
    at += topBytes;
    for (let word = top - 1; word >= 0; word--, at += 4) view.setInt32(at, words[first + word]);
  }
  sink.length = at;
}
