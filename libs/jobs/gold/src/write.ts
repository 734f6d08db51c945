import {
  constantColumn,
  groupBy,
  textAt,
  writeDataFiles,
  type Batch,
  type DataFile,
  type Table,
} from '@tickberg/iceberg';
import { quietDaySpecId, rewriteFile, withAddedColumns, type Removal } from '@tickberg/lakehouse';
import { dayOf, GOLD_TABLE, MICROS_PER_HOUR } from '@tickberg/schema';
import type { Holdings, OpenedFile } from './holdings';
import { quietDays } from './quiet-days';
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
  const kept = flaggedRows(isKept);
  const sorted = new Int32Array(kept.length);
  let at = 0;
  for (const [, rows] of incoming.bySymbol(kept)) {
    sorted.set(
      sortRows(rows, timestamps, (a, b) => numbers[a] - numbers[b]),
      at,
    );
    at += rows.length;
  }
  const { days, hours } = daysAndHours(timestamps);
  const rows = stamp({
    length: batch.length,
    columns: {
      ...withAddedColumns(gold, GOLD_TABLE, batch).columns,
      gold_ingestion_timestamp: constantColumn('timestamptz', nowMicros, batch.length),
      exchange_date: { kind: 'fixed', width: 1, words: days },
      exchange_hour: { kind: 'fixed', width: 1, words: hours },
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

function flaggedRows(flags: Uint8Array): Int32Array {
  const rows = new Int32Array(flags.length);
  let count = 0;
  for (let row = 0; row < flags.length; row++) if (flags[row] === 1) rows[count++] = row;
  return rows.subarray(0, count);
}

function daysAndHours(timestamps: Float64Array): { days: Int32Array; hours: Int32Array } {
  const [days, hours] = [new Int32Array(timestamps.length), new Int32Array(timestamps.length)];
  for (let start = 0, end = 1; start < timestamps.length; start = end++) {
    const hour = Math.floor(timestamps[start] / MICROS_PER_HOUR);
    const [from, to] = [hour * MICROS_PER_HOUR, (hour + 1) * MICROS_PER_HOUR];
    while (end < timestamps.length && timestamps[end] >= from && timestamps[end] < to) end++;
    days.fill(Math.floor(hour / 24), start, end);
    hours.fill(hour % 24, start, end);
  }
  return { days, hours };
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
