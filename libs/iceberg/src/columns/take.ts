import { isConstant, mapColumns, type Batch, type Column } from './column';

/** The given rows, in the given order. */
export function takeRows<Name extends string>(batch: Batch<Name>, rows: Int32Array): Batch<Name> {
  if (rows.length === batch.length && rows.every((row, index) => row === index)) return batch;
  return mapColumns(batch, rows.length, (column) => takeColumn(column, rows));
}

/** The rows from `start` up to `end`. */
export function sliceRows<Name extends string>(batch: Batch<Name>, start: number, end: number): Batch<Name> {
  const rows = new Int32Array(Math.min(end, batch.length) - start);
  for (let index = 0; index < rows.length; index++) rows[index] = start + index;
  return takeRows(batch, rows);
}

/** The numbers of the rows that pass a test. */
export function rowsWhere(length: number, passes: (row: number) => boolean): Int32Array {
  const rows = new Int32Array(length);
  let count = 0;
  for (let row = 0; row < length; row++) if (passes(row)) rows[count++] = row;
  return rows.subarray(0, count);
}

export function takeColumn(column: Column, rows: Int32Array): Column {
  const nulls = column.nulls === undefined ? undefined : takeFlags(column.nulls, rows);
  switch (column.kind) {
    case 'fixed':
      return { ...column, words: takeWords(column.words, column.width, rows), nulls };
    case 'dictionary':
      return { ...column, codes: takeWords(column.codes, 1, rows), nulls };
    case 'bytes': {
      const offsets = takeOffsets(column.offsets, rows);
      return { kind: 'bytes', offsets, bytes: takeBytes(column.bytes, column.offsets, rows, offsets), nulls };
    }
    case 'list': {
      const offsets = takeOffsets(column.offsets, rows);
      const items = new Int32Array(offsets[rows.length]);
      for (let index = 0, to = 0; to < items.length; index++) {
        for (let from = column.offsets[rows[index]]; to < offsets[index + 1];) items[to++] = from++;
      }
      return { kind: 'list', offsets, items: takeColumn(column.items, items), nulls };
    }
  }
}

function takeFlags(flags: Uint8Array, rows: Int32Array): Uint8Array {
  const taken = new Uint8Array(rows.length);
  for (let index = 0; index < rows.length; index++) taken[index] = flags[rows[index]];
  return taken;
}

function takeWords(words: Int32Array, width: number, rows: Int32Array): Int32Array {
  // Many columns hold one value. Finding that out pays only when many rows are taken.
  const share = (rows.length * width) / words.length;
  if (share > 1 / 8 && share <= 1 && isConstant(words, width)) return words.slice(0, rows.length * width);
  const taken = new Int32Array(rows.length * width);
  if (width === 1) for (let index = 0; index < rows.length; index++) taken[index] = words[rows[index]];
  else {
    for (let index = 0, to = 0; index < rows.length; index++) {
      for (let from = rows[index] * width, end = from + width; from < end; from += 2, to += 2) {
        taken[to] = words[from];
        taken[to + 1] = words[from + 1];
      }
    }
  }
  return taken;
}

function takeOffsets(offsets: Int32Array, rows: Int32Array): Int32Array {
  const taken = new Int32Array(rows.length + 1);
  for (let index = 0; index < rows.length; index++) {
    taken[index + 1] = taken[index] + offsets[rows[index] + 1] - offsets[rows[index]];
  }
  return taken;
}

function takeBytes(
  bytes: Uint8Array,
  offsets: Int32Array,
  rows: Int32Array,
  takenOffsets: Int32Array,
): Uint8Array {
  const taken = new Uint8Array(takenOffsets[rows.length]);
  if (taken.length === 0) return taken;
  // Neighbouring rows are copied as one stretch.
  for (let first = 0, last = 0; first < rows.length; first = ++last) {
    while (last + 1 < rows.length && rows[last + 1] === rows[last] + 1) last++;
    const start = offsets[rows[first]];
    const end = offsets[rows[last] + 1];
    if (end - start > 64) taken.set(bytes.subarray(start, end), takenOffsets[first]);
    else for (let from = start, to = takenOffsets[first]; from < end;) taken[to++] = bytes[from++];
  }
  return taken;
}
