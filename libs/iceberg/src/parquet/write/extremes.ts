import type { BytesColumn, FixedColumn } from '../../columns/column';
import { textAt, valueAt } from '../../columns/read';
import { compareScalars } from '../../spec/bounds';
import type { PrimitiveType, Scalar } from '../../spec/schema';
import type { Extremes } from '../statistics';
import { sortsBefore, type Neighbours } from './neighbours';
import { viewOf } from './sink';

// Each of these takes one or more values, none of them null.

export function widerExtremes(a: Extremes | undefined, b: Extremes | undefined): Extremes | undefined {
  return a === undefined || b === undefined ? (a ?? b) : scalarExtremes([...a, ...b]);
}

export function scalarExtremes(values: readonly Scalar[]): Extremes {
  let [least] = values;
  let greatest = least;
  for (let index = 1; index < values.length; index++) {
    if (compareScalars(values[index], greatest) > 0) greatest = values[index];
    else if (compareScalars(values[index], least) < 0) least = values[index];
  }
  return [least, greatest];
}

/** Undefined for floating-point numbers with a NaN among them, which readers order in different ways. */
export function fixedExtremes(column: FixedColumn, type: PrimitiveType): Extremes | undefined {
  const { words, width } = column;
  if (type === 'float' || type === 'double') return floatExtremes(column);
  const [least, greatest] = width === 2 ? extremeLongRows(words) : extremeIntegerRows(words, width);
  return [valueAt(column, type, least) as Scalar, valueAt(column, type, greatest) as Scalar];
}

function floatExtremes({ words, width }: FixedColumn): Extremes | undefined {
  const view = viewOf(words);
  let least = Infinity;
  let greatest = -Infinity;
  for (let at = 0; at < view.byteLength; at += 4 * width) {
    const value = width === 1 ? view.getFloat32(at, true) : view.getFloat64(at, true);
    least = Math.min(least, value);
    greatest = Math.max(greatest, value);
  }
  // Parquet has a bound of zero written so that it covers both zeros.
  return Number.isNaN(least) ? undefined : [least === 0 ? -0 : least, greatest === 0 ? 0 : greatest];
}

function extremeLongRows(words: Int32Array): [number, number] {
  let least = 0;
  let greatest = 0;
  // Flipping the top bit of the low word makes it compare as unsigned.
  let leastLow = words[0] ^ (1 << 31);
  let leastHigh = words[1];
  let greatestLow = leastLow;
  let greatestHigh = leastHigh;
  for (let at = 2; at < words.length; at += 2) {
    const low = words[at] ^ (1 << 31);
    const high = words[at + 1];
    if (high === greatestHigh ? low >= greatestLow : high > greatestHigh) {
      greatest = at;
      greatestLow = low;
      greatestHigh = high;
    } else if (high === leastHigh ? low < leastLow : high < leastHigh) {
      least = at;
      leastLow = low;
      leastHigh = high;
    }
  }
  return [least / 2, greatest / 2];
}

function extremeIntegerRows(words: Int32Array, width: number): [number, number] {
  let least = 0;
  let greatest = 0;
  for (let at = width; at < words.length; at += width) {
    if (isLess(words, width, greatest, at)) greatest = at;
    else if (isLess(words, width, at, least)) least = at;
  }
  return [least / width, greatest / width];
}

/** Compares from the top word, which alone is signed. */
function isLess(words: Int32Array, width: number, a: number, b: number): boolean {
  let word = width - 1;
  if (words[a + word] !== words[b + word]) return words[a + word] < words[b + word];
  while (word > 0 && words[a + word] === words[b + word]) word--;
  return words[a + word] >>> 0 < words[b + word] >>> 0;
}

export function textExtremes(column: BytesColumn, { rises }: Neighbours): Extremes {
  const [least, greatest] = extremeTextRows(viewOf(column.bytes), column.offsets, rises);
  return [textAt(column, least), textAt(column, greatest)];
}

/** An extreme is at an end, or where the values turn. */
function extremeTextRows(view: DataView, offsets: Int32Array, rises: Int32Array): [number, number] {
  const last = rises.length - 1;
  let least = last;
  let greatest = last;
  for (let row = 0, before = -1; row < last; row++) {
    const after = rises[row + 1];
    if (after === before) continue;
    if (after === 1 && sortsBefore(view, offsets, row, least)) least = row;
    if (after === 0 && sortsBefore(view, offsets, greatest, row)) greatest = row;
    before = after;
  }
  return [least, greatest];
}
