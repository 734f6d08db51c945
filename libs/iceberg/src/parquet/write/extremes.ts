import type { BytesColumn, FixedColumn } from '../../columns/column';
import { textAt, valueAt } from '../../columns/read';
import { compareScalars } from '../../spec/bounds';
import type { PrimitiveType, Scalar } from '../../spec/schema';
import type { Extremes } from '../statistics';
import { sharedLength } from './delta-text';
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

/** `prefixes` are its `sharedPrefixes`. */
export function textExtremes(column: BytesColumn, prefixes: Int32Array): Extremes {
  const [least, greatest] = extremeTextRows(column, prefixes);
  return [textAt(column, least), textAt(column, greatest)];
}

/** One byte tells whether a value is above the last, and only where the values turn can one be an extreme. */
function extremeTextRows({ offsets, bytes }: BytesColumn, prefixes: Int32Array): [number, number] {
  const view = viewOf(bytes);
  const last = prefixes.length - 1;
  let least = last;
  let greatest = last;
  let wasRising = false;
  for (let row = 0; row < last; row++) {
    const isRising = isBefore(view, offsets, row, row + 1, prefixes[row + 1]);
    if (row > 0 && isRising === wasRising) continue;
    if (isRising) {
      if (isBefore(view, offsets, row, least, sharedByRows(view, offsets, row, least))) least = row;
    } else if (isBefore(view, offsets, greatest, row, sharedByRows(view, offsets, row, greatest)))
      greatest = row;
    wasRising = isRising;
  }
  return [least, greatest];
}

function sharedByRows(view: DataView, offsets: Int32Array, a: number, b: number): number {
  const limit = Math.min(offsets[a + 1] - offsets[a], offsets[b + 1] - offsets[b]);
  return sharedLength(view, offsets[a], offsets[b], limit);
}

/** Whether row `a` sorts before row `b`, with which it shares `shared` bytes and no more. */
function isBefore(view: DataView, offsets: Int32Array, a: number, b: number, shared: number): boolean {
  const left = offsets[a] + shared;
  const right = offsets[b] + shared;
  return right < offsets[b + 1] && (left === offsets[a + 1] || view.getUint8(left) < view.getUint8(right));
}
