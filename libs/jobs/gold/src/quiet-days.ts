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
 * to the one that its venue already has for the day, unless the step is replacing that one.
 */
export async function withQuietDaysJoined(
  gold: Table,
  exchange: string,
  change: Replacement,
  today: number,
): Promise<Replacement> {
  const specId = quietDaySpecId(gold);
  const dayOf = (file: DataFile): number => Number(file.partition[0]);
  const isOurs = (file: DataFile): boolean => file.spec_id === specId || file.spec_id === 0;
  const isQuiet = (file: DataFile): boolean =>
    isOurs(file) && file.record_count < BUSY_HOUR_TRADES * (file.spec_id === specId ? 24 : 1);
  const lone = [...groupBy(change.add, dayOf)].flatMap(([day, files]) =>
    day < today && files.length === 1 && isQuiet(files[0]) ? files : [],
  );
  if (specId === undefined || lone.length === 0 || change.remove.length > 0) return change;
  const days = Int32Array.from(lone, dayOf).sort();
  // Only a batch's first and last day can be cut.
  const filter = { exchange: [exchange], exchange_date: [days[0], days[days.length - 1]] };
  const [add, remove] = [new Set(change.add), [] as DataFile[]];
  for (const [day, tasks] of groupBy(await planFiles(gold, { filter }), ({ file }) => dayOf(file))) {
    const file = lone.find((each) => dayOf(each) === day);
    if (file === undefined || tasks.length > 1 || !isQuiet(tasks[0].file)) continue;
    const both = [tasks[0], { file, sequenceNumber: Infinity, deletes: [], key: file.file_path }];
    const into = { spec_id: specId, partition: [day] };
    for (const joined of await rewriteFiles(gold, {
      tasks: both,
      into,
      sortBy: GOLD_ORDER,
      fileBytes: Infinity,
    }))
      add.add(joined);
    add.delete(file);
    remove.push(tasks[0].file);
    gold.warehouse.batches.delete(file.file_path);
    await gold.warehouse.storage.delete([file.file_path]);
  }
  return { add: [...add], remove };
}
