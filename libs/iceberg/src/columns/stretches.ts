import { isConstant, type Column } from './column';
import { dictionaryOf } from './read';

/** Where each stretch of rows with the same values in all these columns starts and ends. Nulls are not told apart. */
export function stretchesOf(length: number, columns: readonly Column[]): [start: number, end: number][] {
  const cuts = new Set([0, length]);
  for (const column of columns) {
    const [words, width] =
      column.kind === 'fixed' ? [column.words, column.width] : [dictionaryOf(column).codes, 1];
    if (length === 0 || isConstant(words, width)) continue;
    for (let at = width; at < words.length; at++)
      if (words[at] !== words[at - width]) cuts.add(Math.floor(at / width));
  }
  const sorted = Int32Array.from(cuts).sort();
  return Array.from(sorted.subarray(1), (end, index) => [sorted[index], end]);
}
