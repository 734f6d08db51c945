import {
  constantColumn,
  groupBy,
  integerColumn,
  rowsWhere,
  textAt,
  writeDataFiles,
  type Batch,
  type DataFile,
  type Table,
} from '@tickberg/iceberg';
import { BUSY_HOUR_TRADES, quietDaySpecId, rewriteFile, type Removal } from '@tickberg/lakehouse';
import { dayOf, MICROS_PER_HOUR } from '@tickberg/schema';
import type { Holdings, OpenedFile } from './holdings';
import { sortRows } from './trade-keys';

/** Writes the kept rows into files sorted by symbol and time. */
export async function writeKept(
  gold: Table,
  holdings: Holdings,
  stamp: (rows: Batch) => Batch,
  nowMicros: number,
): Promise<DataFile[]> {
  const { incoming, isKept } = holdings;
  const { timestamps, numbers, batch } = incoming;
  const kept = rowsWhere(batch.length, (row) => isKept[row] === 1);
  const sorted = new Int32Array(kept.length);
  let at = 0;
  for (const [, rows] of incoming.bySymbol(kept)) {
    sorted.set(
      sortRows(rows, (a, b) => timestamps[a] - timestamps[b] || numbers[a] - numbers[b] || a - b),
      at,
    );
    at += rows.length;
  }
  const [days, hours] = [new Int32Array(batch.length), new Int32Array(batch.length)];
  for (let row = 0; row < batch.length; row++) {
    const hour = Math.floor(timestamps[row] / MICROS_PER_HOUR);
    days[row] = hour / 24;
    hours[row] = hour - 24 * days[row];
  }
  const rows = stamp({
    length: batch.length,
    columns: {
      ...batch.columns,
      gold_ingestion_timestamp: constantColumn('timestamptz', nowMicros, batch.length),
      exchange_date: integerColumn(days, 1),
      exchange_hour: integerColumn(hours, 1),
    },
  });
  const byDay = quietDaySpecId(gold);
  const quiet = byDay === undefined ? new Set<number>() : quietDays(kept, days, hours, dayOf(nowMicros));
  if (quiet.size === 0) return writeDataFiles(gold, rows, { rows: sorted });
  return [
    ...(await writeDataFiles(gold, rows, { rows: sorted.filter((row) => !quiet.has(days[row])) })),
    ...(await writeDataFiles(gold, rows, {
      rows: sorted.filter((row) => quiet.has(days[row])),
      specId: byDay,
    })),
  ];
}

function quietDays(rows: Int32Array, days: Int32Array, hours: Int32Array, today: number): Set<number> {
  const activity = new Map<number, { trades: number; hours: number; hourMask: number }>();
  for (const row of rows) {
    let day = activity.get(days[row]);
    if (day === undefined) activity.set(days[row], (day = { trades: 0, hours: 0, hourMask: 0 }));
    if ((day.hourMask & (1 << hours[row])) === 0) day.hours++;
    day.hourMask |= 1 << hours[row];
    day.trades++;
  }
  const quiet = [...activity].filter(
    ([day, { trades, hours }]) => day < today && hours > 1 && trades < hours * BUSY_HOUR_TRADES,
  );
  return new Set(quiet.map(([day]) => day));
}

export interface Rewrite {
  readonly add: DataFile[];
  readonly remove: DataFile[];
  readonly removals: Removal[];
}

/** Writes again, without the removed rows, each file that loses some. The others keep their writer and batch. */
export async function rewriteWithoutRemoved(
  gold: Table,
  holdings: Holdings,
  batchNo: number,
): Promise<Rewrite> {
  const changed = [...holdings.opened.values()].filter(({ removedRows }) => removedRows.size > 0);
  const add: DataFile[] = [];
  for (const { task, removedRows } of changed)
    add.push(...(await rewriteFile(gold, task, (_, first) => (row) => !removedRows.has(first + row))));
  return { add, remove: changed.map(({ task }) => task.file), removals: removalsOf(changed, batchNo) };
}

function removalsOf(files: readonly OpenedFile[], batchNo: number): Removal[] {
  const removed = files.flatMap(({ keys, removedRows }) =>
    Array.from(removedRows, (row) => ({
      symbol: textAt(keys.batch.columns.symbol, row),
      day: dayOf(keys.timestamps[row]),
    })),
  );
  return Array.from(
    groupBy(removed, ({ symbol }) => symbol),
    ([symbol, trades]) => {
      const days = Int32Array.from(trades, ({ day }) => day).sort();
      return { batchNo, symbol, firstDay: days[0], lastDay: days[days.length - 1] };
    },
  );
}
