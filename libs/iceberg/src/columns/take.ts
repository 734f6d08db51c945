import { isConstant, mapColumns, type Batch, type Column } from './column';
import { allNull, repeatWords, zeroWords } from './repeat';

/** The given rows, in the given order. */
export function takeRows<Name extends string>(batch: Batch<Name>, rows: Int32Array): Batch<Name> {
  if (rows.length === batch.length && isInPlace(rows)) return batch;
  return mapColumns(batch, rows.length, (column) => takeColumn(column, rows));
}

/** The rows from `start` up to `end`. */
export function sliceRows<Name extends string>(batch: Batch<Name>, start: number, end: number): Batch<Name> {
  return takeRows(batch, rowsBetween(start, Math.min(end, batch.length)));
}

/** The numbers from `start` up to `end`. */
export function rowsBetween(start: number, end: number): Int32Array {
  const rows = new Int32Array(end - start);
  for (let index = 0; index < rows.length; index++) rows[index] = start + index;
  return rows;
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
      return {
        kind: 'fixed',
        width: column.width,
        words: takeWords(column.words, column.width, rows),
        nulls,
      };
    case 'dictionary':
      return { kind: 'dictionary', codes: takeWords(column.codes, 1, rows), values: column.values, nulls };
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

function isInPlace(rows: Int32Array): boolean {
  for (let index = 0; index < rows.length; index++) if (rows[index] !== index) return false;
  return true;
}

/** Many columns hold one value. Finding that out pays only when many rows are taken. */
function isManyOf(length: number, rows: Int32Array): boolean {
  return 8 * rows.length > length && length > 0;
}

function takeFlags(flags: Uint8Array, rows: Int32Array): Uint8Array {
  if (
    isManyOf(flags.length, rows) &&
    Buffer.from(flags.buffer, flags.byteOffset, flags.length).indexOf(0) < 0
  )
    return allNull(rows.length);
  const taken = new Uint8Array(rows.length);
  for (let index = 0; index < rows.length; index++) taken[index] = flags[rows[index]];
  return taken;
}

function takeWords(words: Int32Array, width: number, rows: Int32Array): Int32Array {
  if (isManyOf(words.length / width, rows) && isConstant(words, width)) {
    const length = rows.length * width;
    return length <= words.length
      ? words.subarray(0, length)
      : repeatWords(words.subarray(0, width), rows.length);
  }
  const taken = new Int32Array(rows.length * width);
  if (width === 1) for (let index = 0; index < rows.length; index++) taken[index] = words[rows[index]];
  else {
    for (let index = 0, to = 0; index < rows.length; index++, to += width) {
      const from = rows[index] * width;
      taken[to] = words[from];
      taken[to + 1] = words[from + 1];
      if (width === 2) continue;
      taken[to + 2] = words[from + 2];
      taken[to + 3] = words[from + 3];
    }
  }
  return taken;
}

function takeOffsets(offsets: Int32Array, rows: Int32Array): Int32Array {
  if (offsets[0] === offsets[offsets.length - 1]) return zeroWords(rows.length + 1);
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
  const [source, target] = [bytes, taken].map(
    (each) => new DataView(each.buffer, each.byteOffset, each.length),
  );
  // Neighbouring rows are copied as one stretch.
  for (let first = 0, last = 0; first < rows.length; first = ++last) {
    while (last + 1 < rows.length && rows[last + 1] === rows[last] + 1) last++;
    let from = offsets[rows[first]];
    let to = takenOffsets[first];
    const end = offsets[rows[last] + 1];
    if (end - from > 256) taken.set(bytes.subarray(from, end), to);
    else {
      for (; from + 4 <= end; from += 4, to += 4) target.setInt32(to, source.getInt32(from, true), true);
      while (from < end) taken[to++] = bytes[from++];
    }
  }
  return taken;
}
