import { lengthOf, mapColumns, type Batch, type Column } from './column';
import { takeColumn } from './take';

/** A view of fewer rows than this share would keep too much else alive. */
const LEAST_VIEWED_SHARE = 1 / 4;

/** The given rows, which are in ascending order, or all of them. A long unbroken stretch is not copied. */
export function keepRows(column: Column, rows: Int32Array | undefined): Column {
  const length = lengthOf(column);
  if (rows === undefined || rows.length === length) return column;
  const [from, to] = [rows[0], rows[rows.length - 1] + 1];
  const isViewed = to - from === rows.length && rows.length >= LEAST_VIEWED_SHARE * length;
  return isViewed ? viewOfColumn(column, from, to) : takeColumn(column, rows);
}

/** The rows from `from` up to `to`, sharing the batch's arrays. */
export function viewOfRows(batch: Batch, from: number, to: number): Batch {
  if (to - from === batch.length) return batch;
  return mapColumns(batch, to - from, (column) => viewOfColumn(column, from, to));
}

function viewOfColumn(column: Column, from: number, to: number): Column {
  const nulls = column.nulls?.subarray(from, to);
  if (column.kind === 'fixed') {
    const { width, words } = column;
    return { kind: 'fixed', width, words: words.subarray(from * width, to * width), nulls };
  }
  if (column.kind === 'dictionary')
    return { kind: 'dictionary', codes: column.codes.subarray(from, to), values: column.values, nulls };
  const [start, end] = [column.offsets[from], column.offsets[to]];
  const offsets = lowered(column.offsets.subarray(from, to + 1), start);
  return column.kind === 'bytes'
    ? { kind: 'bytes', offsets, bytes: column.bytes.subarray(start, end), nulls }
    : { kind: 'list', offsets, items: viewOfColumn(column.items, start, end), nulls };
}

function lowered(offsets: Int32Array, by: number): Int32Array {
  if (by === 0) return offsets;
  const result = new Int32Array(offsets.length);
  for (let row = 0; row < offsets.length; row++) result[row] = offsets[row] - by;
  return result;
}
