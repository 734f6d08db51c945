import type { FixedColumn } from '../../columns/column';
import { takeColumn } from '../../columns/take';
import { damaged, type Cursor } from './cursor';
import { readDeltas } from './delta';
import type { Page } from './pages';

/** PLAIN, for ints (`sizeBytes` 4), longs (8) and big-endian decimals (9 to 16). */
export function readPlainFixed(pages: readonly Page[], count: number, sizeBytes: number): FixedColumn {
  if (pages.some((page) => page.count * sizeBytes !== page.body.left)) throw damaged();
  const width = sizeBytes > 8 ? 4 : sizeBytes / 4;
  const words = new Int32Array(count * width);
  let row = 0;
  for (const { body, count: inPage } of pages) {
    if (width === 4) readBigEndian(body, sizeBytes, words, row, row + inPage);
    else new Uint8Array(words.buffer).set(body.take(body.left), row * sizeBytes);
    row += inPage;
  }
  return { kind: 'fixed', width, words };
}

/** The first `count` of them. */
export function readDeltaIntegers(pages: readonly Page[], count: number, width: number): FixedColumn {
  const words = new Int32Array(count * width);
  let row = 0;
  for (const { body, count: inPage } of pages) {
    if (row < count) readDeltas(body, inPage, words, width, row, Math.min(count, (row += inPage)));
  }
  return { kind: 'fixed', width, words };
}

/** The entry that each index names, or each of those in the given rows. */
export function lookUp(
  { words: entries, width }: FixedColumn,
  indices: Int32Array,
  rows?: Int32Array,
): FixedColumn {
  if (width !== 4)
    return takeColumn(
      { kind: 'fixed', width, words: entries },
      rows?.map((row) => indices[row]) ?? indices,
    ) as FixedColumn;
  const { length } = rows ?? indices;
  const words = new Int32Array(4 * length);
  for (let at = 0, to = 0; at < length; at++, to += 4) {
    const from = 4 * indices[rows === undefined ? at : rows[at]];
    words[to] = entries[from];
    words[to + 1] = entries[from + 1];
    words[to + 2] = entries[from + 2];
    words[to + 3] = entries[from + 3];
  }
  return { kind: 'fixed', width, words };
}

function readBigEndian(
  { view, at }: Cursor,
  sizeBytes: number,
  words: Int32Array,
  from: number,
  to: number,
): void {
  const hasFourWords = sizeBytes > 12;
  const spareBits = 8 * (-sizeBytes & 3);
  for (let word = 4 * from; word < 4 * to; word += 4, at += sizeBytes) {
    const top = view.getInt32(at) >> spareBits;
    words[word] = view.getInt32(at + sizeBytes - 4);
    words[word + 1] = view.getInt32(at + sizeBytes - 8);
    words[word + 2] = hasFourWords ? view.getInt32(at + sizeBytes - 12) : top;
    words[word + 3] = hasFourWords ? top : top >> 31;
  }
}
