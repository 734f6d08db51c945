import type { BytesColumn } from '../../columns/column';
import { damaged, type Cursor } from './cursor';
import { readDeltas } from './delta';
import type { Page } from './pages';

/** Our writer ends a page at a megabyte of text, so shared prefixes that add up to more than this are damage. */
const MAX_PREFIX_BYTES = 64 << 20;
/** From this length a native copy repays the call. */
const LONG_BYTES = 128;

/** PLAIN, for text and binary. */
export function readPlainBytes(pages: readonly Page[], count: number): BytesColumn {
  const storedBytes = pages.reduce((sum, { body }) => sum + body.left, 0);
  if (4 * count > storedBytes) throw damaged();
  const offsets = new Int32Array(count + 1);
  const bytes = Buffer.allocUnsafeSlow(storedBytes);
  let row = 0;
  for (const { body, count: inPage } of pages) {
    // The page is copied whole, and then each value moves up over the lengths before it.
    const shift = offsets[row] - body.at;
    body.bytes.copy(bytes, offsets[row], body.at);
    for (const end = row + inPage; row < end; row++) {
      const length = body.int32();
      const start = body.skip(length) + shift;
      bytes.copyWithin(offsets[row], start, start + length);
      offsets[row + 1] = offsets[row] + length;
    }
  }
  return { kind: 'bytes', offsets, bytes: bytes.subarray(0, offsets[count]) };
}

/** DELTA_BYTE_ARRAY. */
export function readDeltaText(pages: readonly Page[], count: number): BytesColumn {
  const prefixes = new Int32Array(count);
  const offsets = new Int32Array(count + 1);
  let row = 0;
  for (const { body, count: inPage } of pages) {
    readDeltas(body, inPage, prefixes, 1, row, row + inPage);
    readDeltas(body, inPage, offsets, 1, row + 1, row + 1 + inPage);
    sumLengths(offsets, prefixes, row, (row += inPage), body.left);
  }
  const bytes = Buffer.allocUnsafeSlow(offsets[count] + 4);
  row = 0;
  for (const { body, count: inPage } of pages)
    joinParts(bytes, offsets, prefixes, body, row, (row += inPage));
  return { kind: 'bytes', offsets, bytes: bytes.subarray(0, offsets[count]) };
}

/** Turns the lengths of suffixes into the offsets of whole values. */
function sumLengths(
  offsets: Int32Array,
  prefixes: Int32Array,
  from: number,
  to: number,
  suffixBytes: number,
): void {
  let [previous, prefixSum, suffixSum] = [0, 0, 0];
  for (let row = from; row < to; row++) {
    const prefix = prefixes[row];
    const suffix = offsets[row + 1];
    if (prefix < 0 || prefix > previous || suffix < 0) throw damaged();
    previous = prefix + suffix;
    prefixSum += prefix;
    suffixSum += suffix;
    offsets[row + 1] = offsets[row] + previous;
  }
  if (suffixSum !== suffixBytes || prefixSum > MAX_PREFIX_BYTES || offsets[to] < 0) throw damaged();
}

/** Copies four bytes at a time, so it may write three past the end. */
function joinParts(
  bytes: Buffer,
  offsets: Int32Array,
  prefixes: Int32Array,
  { view: source, bytes: sourceBytes, at }: Cursor,
  from: number,
  to: number,
): void {
  const target = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const lastWord = sourceBytes.length - 4;
  const longBytes = LONG_BYTES;
  for (let row = from, previous = 0; row < to; row++) {
    const start = offsets[row];
    const prefix = prefixes[row];
    const suffix = offsets[row + 1] - start - prefix;
    for (let done = 0; done < prefix; done += 4)
      target.setInt32(start + done, target.getInt32(previous + done, true), true);
    if (suffix >= longBytes || at + suffix > lastWord)
      sourceBytes.copy(bytes, start + prefix, at, at + suffix);
    else {
      for (let done = 0; done < suffix; done += 4)
        target.setInt32(start + prefix + done, source.getInt32(at + done, true), true);
    }
    at += suffix;
    previous = start;
  }
}
