import { isAscii } from 'node:buffer';
import type { Column } from '../columns/column';
import { decimalAt, valueAt } from '../columns/read';
import { isDecimal, type FieldType, type Value } from '../spec/schema';

const NO_ITEMS: readonly Value[] = [];

/** `valueAt` for all of a column's rows, with what they share worked out once. */
export function valueReader(column: Column, type: FieldType): (row: number) => Value {
  const { nulls } = column;
  const read = presentReader(column, type) ?? ((row) => valueAt(column, type, row));
  return nulls === undefined ? read : (row) => (nulls[row] === 1 ? null : read(row));
}

function presentReader(column: Column, type: FieldType): ((row: number) => Value) | undefined {
  if (column.kind === 'dictionary') {
    const { values, codes } = column;
    return type === 'string' ? (row) => values[codes[row]] : undefined;
  }
  if (column.kind === 'fixed') {
    const { words } = column;
    if (isDecimal(type)) return (row) => decimalAt(words, row);
    if (type === 'int' || type === 'date') return (row) => words[row];
    if (type !== 'long' && type !== 'timestamptz') return undefined;
    return (row) => {
      const long = words[2 * row + 1] * 2 ** 32 + (words[2 * row] >>> 0);
      return Number.isSafeInteger(long) ? long : valueAt(column, type, row);
    };
  }
  const { offsets } = column;
  if (column.kind === 'list')
    return (row) => (offsets[row] === offsets[row + 1] ? NO_ITEMS : valueAt(column, type, row));
  const { buffer, byteOffset } = column.bytes;
  const bytes = Buffer.from(buffer, byteOffset, offsets[offsets.length - 1]);
  if (type !== 'string' || !isAscii(bytes)) return undefined;
  const text = bytes.toString('latin1');
  return (row) => text.slice(offsets[row], offsets[row + 1]);
}
