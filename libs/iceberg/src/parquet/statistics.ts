import {
  isConstant,
  type Batch,
  type BytesColumn,
  type Column,
  type DictionaryColumn,
  type FixedColumn,
} from '../columns/column';
import { textAt, valueAt } from '../columns/read';
import { compareScalars, encodeBound, shortenLowerBound, shortenUpperBound } from '../spec/bounds';
import type { ColumnStatistics } from '../spec/manifest';
import { isList, type Field, type FieldType, type Scalar } from '../spec/schema';

type Bounds = readonly [lower: Scalar | undefined, upper: Scalar | undefined];

export function statisticsOf(batch: Batch, fields: readonly Field[]): ColumnStatistics {
  const measured = fields
    .filter(({ type }) => !isList(type))
    .map(({ id, name, type }) => {
      const column = batch.columns[name];
      const nullCount = column.nulls?.reduce((sum, flag) => sum + flag, 0) ?? 0;
      const bounds: Bounds = nullCount === batch.length ? [undefined, undefined] : boundsOf(column, type);
      return { key: id, type, nullCount, bounds };
    });
  const encoded = (side: 0 | 1): { key: number; value: Buffer }[] =>
    measured.flatMap(({ key, type, bounds: { [side]: bound } }) =>
      bound === undefined ? [] : [{ key, value: encodeBound(type, bound) }],
    );
  return {
    value_counts: measured.map(({ key }) => ({ key, value: batch.length })),
    null_value_counts: measured.map(({ key, nullCount }) => ({ key, value: nullCount })),
    lower_bounds: encoded(0),
    upper_bounds: encoded(1),
  };
}

function boundsOf(column: Column, type: FieldType): Bounds {
  if (column.kind === 'list' || type === 'binary' || type === 'float' || type === 'double')
    return [undefined, undefined];
  if (column.kind === 'fixed') {
    const [least, greatest] = extremeFixedRows(column);
    return [valueAt(column, type, least) as Scalar, valueAt(column, type, greatest) as Scalar];
  }
  const [lower, upper] =
    column.kind === 'dictionary'
      ? extremeWords(column)
      : extremeBytesRows(column).map((row) => textAt(column, row));
  return [shortenLowerBound(lower), shortenUpperBound(upper)];
}

function extremeFixedRows({ words, width, nulls }: FixedColumn): [number, number] {
  let least = nulls?.indexOf(0) ?? 0;
  let greatest = least;
  if (isConstant(words, width)) return [least, greatest];
  for (let row = least + 1, length = words.length / width; row < length; row++) {
    if (nulls !== undefined && nulls[row] === 1) continue;
    if (isLess(words, width, greatest, row)) greatest = row;
    else if (isLess(words, width, row, least)) least = row;
  }
  return [least, greatest];
}

/** Compares from the top word, which alone is signed. */
function isLess(words: Int32Array, width: number, a: number, b: number): boolean {
  for (let word = width - 1; word >= 0; word--) {
    const left = words[a * width + word];
    const right = words[b * width + word];
    if (left !== right) return word === width - 1 ? left < right : left >>> 0 < right >>> 0;
  }
  return false;
}

function extremeWords({ codes, values, nulls }: DictionaryColumn): [string, string] {
  const used = new Uint8Array(values.length);
  for (let row = 0; row < codes.length; row++)
    if (nulls === undefined || nulls[row] === 0) used[codes[row]] = 1;
  const sorted = values.filter((_, code) => used[code] === 1).sort(compareScalars);
  return [sorted[0], sorted[sorted.length - 1]];
}

function extremeBytesRows({ offsets, bytes, nulls }: BytesColumn): [number, number] {
  let least = nulls?.indexOf(0) ?? 0;
  let greatest = least;
  for (let row = least + 1; row < offsets.length - 1; row++) {
    if (nulls !== undefined && nulls[row] === 1) continue;
    if (sortsBefore(bytes, offsets, greatest, row)) greatest = row;
    else if (sortsBefore(bytes, offsets, row, least)) least = row;
  }
  return [least, greatest];
}

function sortsBefore(bytes: Uint8Array, offsets: Int32Array, a: number, b: number): boolean {
  const aEnd = offsets[a + 1];
  const bEnd = offsets[b + 1];
  let left = offsets[a];
  let right = offsets[b];
  for (; left < aEnd && right < bEnd; left++, right++) {
    if (bytes[left] !== bytes[right]) return bytes[left] < bytes[right];
  }
  return right < bEnd;
}
