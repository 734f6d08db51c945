import { isDecimal, isList, type Field, type FieldType, type Value } from '../spec/schema';
import {
  widthOf,
  type Batch,
  type BytesColumn,
  type Column,
  type DictionaryColumn,
  type FixedColumn,
} from './column';
import { allNull, repeatWords, zeroWords } from './repeat';

/** An int (width 1) or long (width 2) column of whole numbers. NaN becomes null. */
export function integerColumn(numbers: ArrayLike<number>, width: 1 | 2): FixedColumn {
  const words = new Int32Array(numbers.length * width);
  let nulls: Uint8Array | undefined;
  for (let row = 0; row < numbers.length; row++) {
    const value = numbers[row];
    if (value !== value) (nulls ??= new Uint8Array(numbers.length))[row] = 1;
    else if (width === 1) words[row] = value;
    else {
      words[2 * row] = value;
      words[2 * row + 1] = Math.floor(value * 2 ** -32);
    }
  }
  return { kind: 'fixed', width, words, nulls };
}

export function constantColumn(type: FieldType, value: Value, length: number): Column {
  const nulls = value === null ? allNull(length) : undefined;
  const one = columnOf(type, [value]);
  if (one.kind === 'dictionary') return { ...one, codes: zeroWords(length), nulls };
  if (one.kind === 'fixed') return { ...one, words: repeatWords(one.words, length), nulls };
  if (one.offsets[1] === 0) return { ...one, offsets: zeroWords(length + 1), nulls };
  return columnOf(type, new Array<Value>(length).fill(value));
}

export function columnOf(type: FieldType, values: readonly Value[]): Column {
  const nulls = values.includes(null) ? nullsOf(values) : undefined;
  if (isList(type)) {
    const lists = values.map((value) => (value ?? []) as readonly Value[]);
    return { kind: 'list', offsets: offsetsOf(lists), items: columnOf(type.element, lists.flat()), nulls };
  }
  if (type === 'string')
    return { ...dictionaryColumn(values.map((value) => (value ?? '') as string)), nulls };
  if (type === 'binary') {
    return { ...bytesColumn(values.map((value) => (value ?? new Uint8Array()) as Uint8Array)), nulls };
  }
  const width = widthOf(type);
  const words = new Int32Array(values.length * width);
  const view = new DataView(words.buffer);
  for (let row = 0; row < values.length; row++) {
    const value = (values[row] ?? 0) as number | bigint | boolean;
    if (isDecimal(type)) {
      view.setBigUint64(16 * row, BigInt(value), true);
      view.setBigInt64(16 * row + 8, BigInt(value) >> 64n, true);
    } else if (type === 'double') view.setFloat64(8 * row, Number(value), true);
    else if (type === 'float') view.setFloat32(4 * row, Number(value), true);
    else if (width === 2) view.setBigInt64(8 * row, BigInt(value), true);
    else words[row] = Number(value);
  }
  return { kind: 'fixed', width, words, nulls };
}

export function dictionaryColumn(texts: readonly string[]): DictionaryColumn {
  const known = new Map<string, number>();
  const codes = new Int32Array(texts.length);
  for (let row = 0; row < texts.length; row++) {
    const text = texts[row];
    if (row > 0 && text === texts[row - 1]) codes[row] = codes[row - 1];
    else known.set(text, (codes[row] = known.get(text) ?? known.size));
  }
  return { kind: 'dictionary', codes, values: [...known.keys()] };
}

export function bytesColumn(values: readonly Uint8Array[]): BytesColumn {
  const offsets = offsetsOf(values);
  const bytes = Buffer.allocUnsafe(offsets[values.length]);
  for (let row = 0; row < values.length; row++) bytes.set(values[row], offsets[row]);
  return { kind: 'bytes', offsets, bytes };
}

export function batchOf(
  rows: readonly Readonly<Record<string, Value | undefined>>[],
  fields: readonly Field[],
): Batch {
  const columns = fields.map(
    ({ name, type }) =>
      [
        name,
        columnOf(
          type,
          rows.map((row) => row[name] ?? null),
        ),
      ] as const,
  );
  return { length: rows.length, columns: Object.fromEntries(columns) };
}

function nullsOf(values: readonly Value[]): Uint8Array {
  const nulls = new Uint8Array(values.length);
  for (let row = 0; row < values.length; row++) if (values[row] === null) nulls[row] = 1;
  return nulls;
}

function offsetsOf(items: readonly { readonly length: number }[]): Int32Array {
  const offsets = new Int32Array(items.length + 1);
  for (let row = 0; row < items.length; row++) offsets[row + 1] = offsets[row] + items[row].length;
  return offsets;
}
