import { isDecimal, isList, toLong, type Field, type FieldType, type Value } from '../spec/schema';
import { lengthOf, type Batch, type Column, type DictionaryColumn } from './column';

const TWO_32 = 2 ** 32;

export function wordsOf(column: Column): Int32Array {
  if (column.kind !== 'fixed') throw new TypeError(`A ${column.kind} column has no fixed-width values.`);
  return column.words;
}

/** An int or long column as numbers, NaN where null. A long that a number would round is an error. */
export function numbersOf(column: Column): Float64Array {
  const words = wordsOf(column);
  const numbers = new Float64Array(lengthOf(column));
  const { nulls } = column;
  if (numbers.length === words.length) numbers.set(words);
  else {
    for (let row = 0; row < numbers.length; row++) {
      const high = words[2 * row + 1];
      if ((high >= 2 ** 21 || high < -(2 ** 21)) && nulls?.[row] !== 1)
        throw new RangeError('A long is beyond 2^53.');
      numbers[row] = high * 2 ** 32 + (words[2 * row] >>> 0);
    }
  }
  if (nulls !== undefined)
    for (let row = 0; row < numbers.length; row++) if (nulls[row] === 1) numbers[row] = NaN;
  return numbers;
}

/** One row of an int or long column, NaN if it is null. */
export function numberAt(column: Column, row: number): number {
  return Number(valueAt(column, 'long', row) ?? NaN);
}

/** The unscaled value at `row` of a decimal column's words. */
export function decimalAt(words: Int32Array, row: number): bigint {
  const at = 4 * row;
  const low = words[at] >>> 0;
  const middle = words[at + 1] >>> 0;
  const bottom = middle < 2 ** 21 ? BigInt(middle * TWO_32 + low) : (BigInt(middle) << 32n) | BigInt(low);
  if (words[at + 2] === 0 && words[at + 3] === 0) return bottom;
  return (BigInt(words[at + 3]) << 96n) | (BigInt(words[at + 2] >>> 0) << 64n) | bottom;
}

/** As `decimalAt`, to 15 digits, for choosing which rows to work out exactly. The value must be from 0 to 2^96. */
export function roughDecimalAt(words: Int32Array, row: number): number {
  return (
    ((words[4 * row + 2] >>> 0) * 2 ** 32 + (words[4 * row + 1] >>> 0)) * 2 ** 32 + (words[4 * row] >>> 0)
  );
}

export function bytesAt(column: Column, row: number): Buffer {
  if (column.kind === 'dictionary') return Buffer.from(column.values[column.codes[row]] ?? '');
  if (column.kind !== 'bytes') throw new TypeError(`A ${column.kind} column has no bytes.`);
  const { bytes, offsets } = column;
  return Buffer.from(bytes.buffer, bytes.byteOffset + offsets[row], offsets[row + 1] - offsets[row]);
}

/** The text at `row`, empty where it is null. */
export function textAt(column: Column, row: number): string {
  if (column.nulls?.[row] === 1) return '';
  return column.kind === 'dictionary' ? column.values[column.codes[row]] : bytesAt(column, row).toString();
}

/** A text column with equal values sharing a code, however it was stored. */
export function dictionaryOf(column: Column): DictionaryColumn {
  if (column.kind === 'dictionary') return column;
  if (column.kind !== 'bytes') throw new TypeError(`A ${column.kind} column has no text.`);
  const { offsets, bytes } = column;
  const codes = new Int32Array(lengthOf(column));
  const known = new Map<string, number>();
  for (let row = 0; row < codes.length; row++) {
    if (row > 0 && repeatsPrevious(bytes, offsets, row)) {
      codes[row] = codes[row - 1];
      continue;
    }
    const text = bytesAt(column, row).toString();
    codes[row] = known.get(text) ?? known.size;
    known.set(text, codes[row]);
  }
  return { kind: 'dictionary', codes, values: [...known.keys()], nulls: column.nulls };
}

function repeatsPrevious(bytes: Uint8Array, offsets: Int32Array, row: number): boolean {
  const length = offsets[row + 1] - offsets[row];
  if (length !== offsets[row] - offsets[row - 1]) return false;
  for (let at = offsets[row]; at < offsets[row + 1]; at++) if (bytes[at] !== bytes[at - length]) return false;
  return true;
}

export function valueAt(column: Column, type: FieldType, row: number): Value {
  if (column.nulls?.[row] === 1) return null;
  if (column.kind === 'list') {
    const element = isList(type) ? type.element : type;
    const { offsets, items } = column;
    return Array.from({ length: offsets[row + 1] - offsets[row] }, (_, at) =>
      valueAt(items, element, offsets[row] + at),
    );
  }
  if (column.kind !== 'fixed') return type === 'binary' ? bytesAt(column, row) : textAt(column, row);
  const { words, width } = column;
  if (isDecimal(type)) return decimalAt(words, row);
  if (type === 'boolean') return words[row] === 1;
  if (type === 'float') return new Float32Array(words.slice(row, row + 1).buffer)[0];
  if (type === 'double') return new Float64Array(words.slice(2 * row, 2 * row + 2).buffer)[0];
  if (width === 1) return words[row];
  const long = words[2 * row + 1] * TWO_32 + (words[2 * row] >>> 0);
  return Number.isSafeInteger(long)
    ? long
    : toLong((BigInt(words[2 * row + 1]) << 32n) | BigInt(words[2 * row] >>> 0));
}

/** An object for each row, of the fields that the batch has. For small batches and slow paths. */
export function rowsOf(batch: Batch, fields: readonly Field[]): Record<string, Value>[] {
  const present = fields.filter(({ name }) => name in batch.columns);
  return Array.from({ length: batch.length }, (_, row) => {
    const values: Record<string, Value> = {};
    for (const { name, type } of present) values[name] = valueAt(batch.columns[name], type, row);
    return values;
  });
}
