import { rewriteFiles, type DataFile, type Table } from '@tickberg/iceberg';
import { commitStep } from '@tickberg/lakehouse';
import { fileBytesOf, planMerges, type Merge } from './compaction-plan';
import { bytesIn, doneTo, MAX_LOST_RACES, REPLACE, type Done, type Upkeep } from './upkeep';

/** Small merges share a commit, so that they do not use up the kept snapshots. A rival can undo all that share one. */
const FILES_A_COMMIT = 500;

/** Merges small files, and writes those with deleted rows again without them. */
export async function* compact(upkeep: Upkeep): AsyncGenerator<Done, void, void> {
  for (let lostRaces = 0; lostRaces < MAX_LOST_RACES;) {
    const table = await upkeep.load();
    const merges = await planMerges(upkeep, table);
    if (merges.length === 0) return;
    if (upkeep.isDryRun === true) return yield doneTo('compact', inputsOf(merges));
    let hasLost = false;
    for (const some of inCommits(merges, lostRaces === 0 ? FILES_A_COMMIT : 1, fileBytesOf(upkeep))) {
      if (await commitMerges(upkeep, table, some)) yield doneTo('compact', inputsOf(some));
      else hasLost = true;
    }
    if (hasLost) lostRaces++;
  }
}

/** False if one of the files has been replaced, or has lost rows, since `table` was loaded. */
async function commitMerges(upkeep: Upkeep, table: Table, merges: readonly Merge[]): Promise<boolean> {
  const { policy, signal, giveWay } = upkeep;
  const add: DataFile[] = [];
  const dataSequenceNumbers = new Map<string, number>();
  for (const merge of merges) {
    const files = await rewriteFiles(table, {
      ...merge,
      sortBy: policy.sortBy,
      fileBytes: fileBytesOf(upkeep),
      signal,
      giveWay,
    });
    add.push(...files);
    // Under an old number, the delete files that have just been applied would go on applying.
    if (merge.tasks.some(({ deletes }) => deletes.length > 0)) continue;
    const newest = merge.tasks.reduce((most, task) => Math.max(most, task.sequenceNumber), 0);
    for (const file of files) dataSequenceNumbers.set(file.file_path, newest);
  }
  const step = { add, remove: inputsOf(merges), dataSequenceNumbers, summary: REPLACE };
  return (await commitStep(table, step)) !== undefined;
}

function* inCommits(merges: readonly Merge[], maxFiles: number, maxBytes: number): Generator<Merge[]> {
  const some: Merge[] = [];
  for (const merge of merges) {
    some.push(merge);
    const files = inputsOf(some);
    if (files.length >= maxFiles || bytesIn(files) >= maxBytes) yield some.splice(0);
  }
  if (some.length > 0) yield some;
}

function inputsOf(merges: readonly Merge[]): DataFile[] {
  return merges.flatMap(({ tasks }) => tasks.map(({ file }) => file));
}
