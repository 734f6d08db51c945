import { groupBy, planFiles, rewriteFiles, type DataFile, type Table } from '@tickberg/iceberg';
import { BUSY_HOUR_TRADES, quietDaySpecId } from '@tickberg/lakehouse';
import { GOLD_ORDER } from '@tickberg/schema';

export interface Replacement {
  readonly add: readonly DataFile[];
  readonly remove: readonly DataFile[];
}

/** The past days on which these rows have several hours, and few trades in each. */
export function quietDays(rows: Int32Array, days: Int32Array, hours: Int32Array, today: number): Set<number> {
  const activity = new Map<number, { trades: number; hours: number; hourMask: number }>();
  for (let start = 0, end = 1; start < rows.length; start = end++) {
    const row = rows[start];
    while (end < rows.length && hours[rows[end]] === hours[row] && days[rows[end]] === days[row]) end++;
    let day = activity.get(days[row]);
    if (day === undefined) activity.set(days[row], (day = { trades: 0, hours: 0, hourMask: 0 }));
    if ((day.hourMask & (1 << hours[row])) === 0) day.hours++;
    day.hourMask |= 1 << hours[row];
    day.trades += end - start;
  }
  const quiet = [...activity].filter(
    ([day, { trades, hours }]) => day < today && hours > 1 && trades < hours * BUSY_HOUR_TRADES,
  );
  return new Set(quiet.map(([day]) => day));
}

/**
 * Where a batch ends inside a quiet day, the next would give that day a second file. This joins each such new file
 * to the one that the step before wrote.
 */
export async function withQuietDaysJoined(
  gold: Table,
  change: Replacement,
  before: readonly DataFile[],
  today: number,
): Promise<Replacement> {
  const specId = quietDaySpecId(gold);
  if (specId === undefined || change.remove.length > 0) return change;
  const [earlier, later] = [before, change.add].map((files) => loneQuietFiles(files, specId, today));
  const days = [...later.keys()].filter((day) => earlier.has(day));
  if (days.length === 0) return change;
  const [add, remove] = [new Set(change.add), [] as DataFile[]];
  for (const task of await planFiles(gold, { filter: { exchange_date: days } })) {
    const day = dayOfFile(task.file);
    const file = later.get(day);
    if (file === undefined || task.file.file_path !== earlier.get(day)?.file_path) continue;
    const tasks = [task, { file, sequenceNumber: Infinity, deletes: [], key: file.file_path }];
    const into = { spec_id: specId, partition: [day] };
    for (const joined of await rewriteFiles(gold, { tasks, into, sortBy: GOLD_ORDER, fileBytes: Infinity }))
      add.add(joined);
    add.delete(file);
    remove.push(task.file);
    gold.warehouse.batches.delete(file.file_path);
    await gold.warehouse.storage.delete([file.file_path]);
  }
  return { add: [...add], remove };
}

/** By day. */
function loneQuietFiles(
  files: readonly DataFile[],
  byDateSpecId: number,
  today: number,
): Map<number, DataFile> {
  const lone = new Map<number, DataFile>();
  for (const [day, [file, other]] of groupBy(files, dayOfFile)) {
    const hours = file.spec_id === byDateSpecId ? 24 : 1;
    if (day < today && other === undefined && file.record_count < hours * BUSY_HOUR_TRADES)
      lone.set(day, file);
  }
  return lone;
}

/** Both of gold's partition specs begin with the date. */
function dayOfFile(file: DataFile): number {
  return Number(file.partition[0]);
}
