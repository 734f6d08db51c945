import { restartsOf, spanIndexAt, type IdSpan, type Ledger } from '@tickberg/lakehouse';
import { floorTo, MICROS_PER_DAY, MICROS_PER_SECOND } from '@tickberg/schema';
import { sortRows, type TradeKeys } from './trade-keys';

/** Sources give one trade's time in seconds, milliseconds or microseconds, and not always the same one. */
export const TIME_SLACK_MICROS = 5 * MICROS_PER_SECOND;

export interface SweepListener {
  isNew(row: number): void;
  /** Its id is held, but for a time that does not fit. */
  conflicts(row: number): void;
  /** An aggregate that no single span holds whole. */
  overlaps(row: number): void;
}

type GrowingSpan = { -readonly [Key in keyof IdSpan]: IdSpan[Key] };

/** One market's numbered rows by id space, each in the order that `sweep` needs. */
export function bySpace(
  keys: TradeKeys,
  rows: Int32Array,
  symbol: string,
  ledger: Ledger,
): [space: string, rows: Int32Array][] {
  const starts = [0, ...restartsOf(ledger.restarts, ledger.exchange, symbol)];
  return starts.map((start, index) => {
    const end = starts.at(index + 1) ?? Infinity;
    return [ledger.spaceAt(symbol, start), inIdOrder(keys, numberedBetween(keys, rows, start, end))];
  });
}

function numberedBetween(
  { numbers, timestamps }: TradeKeys,
  rows: Int32Array,
  fromMicros: number,
  toMicros: number,
): Int32Array {
  const found = new Int32Array(rows.length);
  let count = 0;
  for (let index = 0; index < rows.length; index++) {
    const row = rows[index];
    if (numbers[row] >= 0 && timestamps[row] >= fromMicros && timestamps[row] < toMicros)
      found[count++] = row;
  }
  return found.subarray(0, count);
}

function inIdOrder({ numbers, fillCounts }: TradeKeys, rows: Int32Array): Int32Array {
  return sortRows(rows, numbers, (a, b) => fillCounts[b] - fillCounts[a]);
}

/**
 * Walks rows in id order beside the spans held, and gives the spans of the new ones.
 * A row that the listener does not hear of is a duplicate.
 */
export function sweep(
  keys: TradeKeys,
  rows: Int32Array,
  held: readonly IdSpan[],
  listener: SweepListener,
): IdSpan[] {
  const { numbers, fillCounts, timestamps } = keys;
  const added: GrowingSpan[] = [];
  let newest: GrowingSpan | undefined;
  let dayStart = 0;
  let next = rows.length === 0 ? 0 : spanIndexAt(held, numbers[rows[0]]);
  for (let index = 0; index < rows.length; index++) {
    const row = rows[index];
    const firstId = numbers[row];
    const lastId = firstId + fillCounts[row] - 1;
    const time = timestamps[row];
    while (next < held.length && held[next].lastId < firstId) next++;
    let holder: IdSpan | undefined = newest !== undefined && firstId <= newest.lastId ? newest : undefined;
    if (holder === undefined && next < held.length && held[next].firstId <= lastId) holder = held[next];

    if (holder !== undefined) {
      if (firstId < holder.firstId || lastId > holder.lastId) listener.overlaps(row);
      else if (!fitsTime(holder, time)) listener.conflicts(row);
      continue;
    }
    listener.isNew(row);
    if (
      newest !== undefined &&
      firstId === newest.lastId + 1 &&
      time >= dayStart &&
      time < dayStart + MICROS_PER_DAY
    ) {
      newest.lastId = lastId;
      newest.fromMicros = Math.min(newest.fromMicros, time);
      newest.toMicros = Math.max(newest.toMicros, time);
    } else {
      newest = { firstId, lastId, fromMicros: time, toMicros: time };
      dayStart = floorTo(time, MICROS_PER_DAY);
      added.push(newest);
    }
  }
  return added;
}

export function fitsTime(span: IdSpan, timestampMicros: number): boolean {
  return (
    timestampMicros >= span.fromMicros - TIME_SLACK_MICROS &&
    timestampMicros <= span.toMicros + TIME_SLACK_MICROS
  );
}
