import { isConstant, type DictionaryColumn, type FixedColumn } from '../../columns/column';
import type { SmallIntegers } from './rle';
import { ScratchWords } from './sink';

/** A column's distinct values, and each row's place among them. Its arrays last until the next is made. */
export interface Dictionary<Entries> {
  readonly entries: Entries;
  readonly indices: SmallIntegers;
}

const indexScratch = new ScratchWords();
const slotScratch = new ScratchWords();
const entryScratch = new ScratchWords();

/** Only the values that are used: a part of a batch still has the values of the whole. */
export function textDictionary({ codes, values }: DictionaryColumn): Dictionary<string[]> {
  if (isConstant(codes, 1)) return { entries: [values[codes[0]]], indices: 0 };
  const indexOfCode = slotScratch.take(values.length).fill(-1);
  const indexOfText = new Map<string, number>();
  const indices = indexScratch.take(codes.length);
  for (let row = 0; (row = recode(codes, indexOfCode, indices, row)) < codes.length;) {
    const text = values[codes[row]];
    if (!indexOfText.has(text)) indexOfText.set(text, indexOfText.size);
    indexOfCode[codes[row]] = indices[row++] = indexOfText.get(text) ?? 0;
  }
  return { entries: [...indexOfText.keys()], indices };
}

/** Goes as far as the first code that has no index yet, and gives that row. */
function recode(codes: Int32Array, indexOfCode: Int32Array, indices: Int32Array, from: number): number {
  let row = from;
  for (; row < codes.length; row++) {
    const index = indexOfCode[codes[row]];
    if (!(index >= 0)) break;
    indices[row] = index;
  }
  return row;
}

/** Undefined where the decimals have more than `maxEntries` distinct values. */
export function decimalDictionary(
  words: Int32Array,
  maxEntries: number,
): Dictionary<FixedColumn> | undefined {
  const indices = indexScratch.take(words.length / 4);
  const entries = entryScratch.take(4 * maxEntries);
  const slots = slotScratch.take(2 << (32 - Math.clz32(maxEntries))).fill(-1);
  const count = hashDecimals(words, slots, entries, indices);
  if (count < 0) return undefined;
  return { entries: { kind: 'fixed', width: 4, words: entries.subarray(0, 4 * count) }, indices };
}

/** Fills `entries` and `indices` through an open hash table. Gives the entries' count, or -1 if they do not fit. */
function hashDecimals(
  words: Int32Array,
  slots: Int32Array,
  entries: Int32Array,
  indices: Int32Array,
): number {
  const shift = Math.clz32(slots.length) + 1;
  const mask = slots.length - 1;
  let count = 0;
  for (let row = 0; row < indices.length; row++) {
    const a = words[4 * row];
    const b = words[4 * row + 1];
    const c = words[4 * row + 2];
    const d = words[4 * row + 3];
    let slot = hashOf(a, b, c, d) >>> shift;
    let index = slots[slot];
    for (; index >= 0; index = slots[(slot = (slot + 1) & mask)]) {
      const at = 4 * index;
      if (entries[at] === a && entries[at + 1] === b && entries[at + 2] === c && entries[at + 3] === d) break;
    }
    if (index < 0) {
      if (4 * count === entries.length) return -1;
      index = slots[slot] = count++;
      entries[4 * index] = a;
      entries[4 * index + 1] = b;
      entries[4 * index + 2] = c;
      entries[4 * index + 3] = d;
    }
    indices[row] = index;
  }
  return count;
}

/** Its top bits are the well-mixed ones. */
function hashOf(a: number, b: number, c: number, d: number): number {
  const folded = a ^ Math.imul(b, 0x85ebca6b) ^ Math.imul(c, 0xc2b2ae35) ^ Math.imul(d, 0x27d4eb2f);
  return Math.imul(folded ^ (folded >>> 15), 0x9e3779b1);
}
