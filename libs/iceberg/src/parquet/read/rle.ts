import { unpackBits } from './bit-packing';
import { damaged, type Cursor } from './cursor';

/** Parquet's hybrid of runs and bit-packed groups of eight, into an array of zeros. Each value must be below `limit`. */
export function readRle(
  cursor: Cursor,
  bits: number,
  limit: number,
  out: Int32Array,
  from: number,
  to: number,
): void {
  if (bits > 24 || limit < 1) throw damaged();
  if (bits === 0) return;
  for (let at = from; at < to;) {
    const header = cursor.varint();
    const isRun = header % 2 === 0;
    const groups = Math.floor(header / 2);
    const end = Math.min(to, at + (isRun ? groups : 8 * groups));
    if (isRun) {
      const value = runValue(cursor, bits);
      if (value >= limit) throw damaged();
      if (value !== 0) out.fill(value, at, end);
    } else {
      const start = cursor.skip(groups * bits);
      if (bits === 8) out.set(cursor.bytes.subarray(start, start + end - at), at);
      else unpackBits(cursor, start, 0, bits, bits, out, at, end);
      if (limit < 1 << bits) checkBelow(limit, out, at, end);
    }
    at = end;
  }
}

/** The value, if the next `count` are one run. The cursor does not move. */
export function onlyValue(cursor: Cursor, bits: number, count: number): number | undefined {
  const { at } = cursor;
  const value = cursor.varint() === 2 * count ? runValue(cursor, bits) : undefined;
  cursor.at = at;
  return value;
}

function runValue(cursor: Cursor, bits: number): number {
  let value = 0;
  for (let shift = 0; shift < bits; shift += 8) value |= cursor.byte() << shift;
  return value;
}

function checkBelow(limit: number, values: Int32Array, from: number, to: number): void {
  for (let at = from; at < to; at++) if (values[at] >= limit) throw damaged();
}
