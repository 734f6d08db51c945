import { COMMIT_DEADLINE_MS, deleteGarbage, findGarbage, type StoredFile } from '@tickberg/iceberg';
import { commitStep, ledgerFilesOf } from '@tickberg/lakehouse';
import { durationMs } from '@tickberg/runtime';
import { REPLACE, type Done, type Upkeep } from './upkeep';

/** Deletes what expired snapshots and failed writers have left. */
export async function* deleteFiles({
  load,
  isDryRun,
  settings: { retention },
}: Upkeep): AsyncGenerator<Done> {
  const rules = {
    graceMs: durationMs(retention.unreferenced_files),
    orphanAgeMs: durationMs(retention.orphans),
    alsoNeeded: ledgerFilesOf,
  };
  for (let hasMore = true, isFenced = false; hasMore;) {
    const table = await load();
    const garbage = await findGarbage(table, rules);
    // A stalled writer's request can land for as long as the table stays as it was. Any later commit rules that out.
    const lastCommitMs = table.snapshot?.['timestamp-ms'] ?? -Infinity;
    const mayYetLand = garbage.orphans.some(
      ({ modifiedMs }) => modifiedMs + COMMIT_DEADLINE_MS >= lastCommitMs,
    );
    if (mayYetLand && !isFenced && isDryRun !== true) {
      if ((await commitStep(table, { summary: REPLACE })) === undefined) return;
      isFenced = true;
      continue;
    }
    if (isDryRun !== true) await deleteGarbage(table, garbage);
    yield* deleted('delete_expired', garbage.expired);
    yield* deleted('delete_orphans', garbage.orphans);
    hasMore = garbage.hasMore && isDryRun !== true;
  }
}

function deleted(action: Done['action'], files: readonly StoredFile[]): Done[] {
  const bytes = files.reduce((sum, file) => sum + file.sizeBytes, 0);
  return files.length === 0 ? [] : [{ action, count: files.length, bytes }];
}
