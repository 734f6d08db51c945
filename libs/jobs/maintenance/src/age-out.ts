import { filesByManifest, liveRowCount, partitionKey, type FileTask, type Table } from '@tickberg/iceberg';
import { agedOutState, commitStep, nextBatch, Tally } from '@tickberg/lakehouse';
import { durationMicros } from '@tickberg/runtime';
import { dayOf, MICROS_PER_DAY } from '@tickberg/schema';
import { latestIn } from './policies';
import { doneTo, MAX_LOST_RACES, takenTest, type Done, type Upkeep } from './upkeep';

/** No further partition joins a commit that removes this many files. */
const FILES_A_COMMIT = 2000;

/** Removes each partition whose events and newest arrival are both past the retention, once its reader has passed it. */
export async function* ageOut(upkeep: Upkeep): AsyncGenerator<Done, void, void> {
  const { lakehouse, settings, policy } = upkeep;
  const kept = policy.retention && settings.retention[policy.retention.setting];
  if (kept === undefined || kept === 'forever') return;
  const beforeDay = dayOf(lakehouse.nowMicros() - durationMicros(kept));
  for (let lostRaces = 0; lostRaces < MAX_LOST_RACES;) {
    const table = await upkeep.load();
    const tasks = await agedFiles(upkeep, table, beforeDay * MICROS_PER_DAY);
    if (tasks.length === 0) return;
    const remove = tasks.map(({ file }) => file);
    if (upkeep.isDryRun === true) return yield doneTo('age_out', remove);
    const tally = new Tally();
    for (const task of tasks) tally.add({ aged_out: await liveRowCount(table, task) });
    // A candle step builds on the day's other candles. Taking a batch number voids either it or this.
    const guard = policy.busyMicros === undefined ? {} : nextBatch(table, 0).state;
    const state = { ...agedOutState(table, beforeDay), ...guard };
    if ((await commitStep(table, { remove, tally, state })) === undefined) lostRaces++;
    else yield doneTo('age_out', remove);
  }
}

async function agedFiles(upkeep: Upkeep, table: Table, beforeMicros: number): Promise<FileTask[]> {
  const { arrival, retention } = upkeep.policy;
  const isTaken = await takenTest(upkeep, table);
  const isAged = (task: FileTask): boolean =>
    isTaken(task) &&
    [arrival, retention?.eventTime ?? arrival].every(
      (column) => latestIn(table, task.file, column) < beforeMicros,
    );
  const fileCounts = new Map<string, number>();
  const staying = new Set<string>();
  for await (const tasks of filesByManifest(table)) {
    for (const task of tasks) {
      const key = partitionKey(task.file);
      fileCounts.set(key, (fileCounts.get(key) ?? 0) + 1);
      if (!isAged(task)) staying.add(key);
    }
  }
  const going = new Set<string>();
  let count = 0;
  for (const [key, files] of fileCounts) {
    if (staying.has(key) || (count >= FILES_A_COMMIT && upkeep.isDryRun !== true)) continue;
    going.add(key);
    count += files;
  }
  const aged: FileTask[] = [];
  if (going.size === 0) return aged;
  for await (const tasks of filesByManifest(table))
    for (const task of tasks) if (going.has(partitionKey(task.file))) aged.push(task);
  return aged;
}
