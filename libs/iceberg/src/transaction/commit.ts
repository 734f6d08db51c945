import { IcebergError, isIcebergError } from '../error';
import type { DataFile, ManifestFile } from '../spec/manifest';
import type { TableRequirement, TableUpdate } from '../spec/update';
import { Table } from '../table';
import { refuseNewDeletes } from './deletes';
import { renumbered, writeAddedManifests, type Pending } from './manifests';
import { snapshotUpdates, type Change } from './snapshot';

const MAX_CONFLICTS = 100;
const MAX_OTHER_FAILURES = 3;
const MAX_PAUSE_MS = 200;
/** New files are committed this soon after their base was loaded, or never: by then they may be taken for orphans. */
export const COMMIT_DEADLINE_MS = 12 * 3_600_000;

/** Gives the change for the table as it now is, or undefined to give up because a rival has made it moot. */
export type Prepare = (current: Table) => Change | undefined | Promise<Change | undefined>;

/** An attempt that may have landed, or may yet. */
interface Doubt {
  readonly sequenceNumber: number;
  readonly error: IcebergError;
}

/**
 * Commits one snapshot optimistically: after each failure it reloads the table and asks `prepare` again.
 * Gives the table with the change, or undefined if `prepare` gave up. It deletes nothing, because a
 * commit whose reply was lost may still land: then, and only then, it fails with the kind `commit-unknown`.
 */
export async function commit(base: Table, prepare: Prepare): Promise<Table | undefined> {
  const { chance } = base.warehouse;
  const snapshotId = 1 + chance.below(2 ** 26) * 2 ** 26 + chance.below(2 ** 26);
  const updatesFor = attemptWriter();
  let table = base;
  let doubt: Doubt | undefined;
  try {
    for (let conflicts = 0, failures = 0; ;) {
      const change = await prepare(table);
      if (change === undefined) return undefined;
      await refuseNewDeletes(base, table, change.remove ?? []);
      const sequenceNumber = table.metadata['last-sequence-number'] + 1;
      const updates = await updatesFor(table, change, { snapshotId, sequenceNumber });
      if ((change.add ?? []).length > 0 && base.warehouse.nowMs() - base.loadedMs > COMMIT_DEADLINE_MS)
        throw new IcebergError('conflict', `A commit to ${base.name.name} has been held up for too long.`);
      try {
        const entry = await table.warehouse.catalog.commitTable(table.name, unchanged(table), updates);
        for (const file of change.remove ?? []) table.warehouse.batches.delete(file.file_path);
        return new Table(table.warehouse, table.name, entry);
      } catch (error) {
        if (isIcebergError(error, 'commit-unknown')) doubt = { sequenceNumber, error };
        if (isIcebergError(error, 'conflict')) conflicts++;
        else failures++;
        if (conflicts + failures > 1)
          await chance.pause(Math.min(MAX_PAUSE_MS, 2 ** (conflicts + 4 * failures)));
        table = await reloadSame(table);
        if (table.metadata.snapshots.some((snapshot) => snapshot['snapshot-id'] === snapshotId)) return table;
        doubt = doubt && remainingDoubt(table, doubt);
        const isRetryable = error instanceof IcebergError && error.retryable;
        if (!isRetryable || conflicts >= MAX_CONFLICTS || failures >= MAX_OTHER_FAILURES) throw error;
      }
    }
  } catch (error) {
    throw doubt?.error ?? error;
  }
}

/** Writes each attempt's metadata. The manifests of new files are written once, unless the files change. */
function attemptWriter(): (table: Table, change: Change, pending: Pending) => Promise<TableUpdate[]> {
  let written: { files: readonly DataFile[] | undefined; manifests: ManifestFile[] } | undefined;
  return async (table, change, pending) => {
    if (written === undefined || written.files !== change.add) {
      written = {
        files: change.add,
        manifests: await writeAddedManifests(table, change.add ?? [], pending, change.dataSequenceNumbers),
      };
    }
    const added = written.manifests.map((manifest) => renumbered(manifest, pending));
    return snapshotUpdates(table, change, added, pending);
  };
}

async function reloadSame(table: Table): Promise<Table> {
  const current = await table.reload();
  if (current.metadata['table-uuid'] === table.metadata['table-uuid']) return current;
  throw new IcebergError('conflict', `${table.name.name} was dropped and made again during a commit.`);
}

/** For a table without our snapshot. A rival's in its place settles the doubt; an expired one may have been ours. */
function remainingDoubt({ metadata }: Table, doubt: Doubt): Doubt | undefined {
  if (metadata['last-sequence-number'] < doubt.sequenceNumber) return doubt;
  if (metadata.snapshots.some((snapshot) => snapshot['sequence-number'] === doubt.sequenceNumber))
    return undefined;
  throw doubt.error;
}

function unchanged(table: Table): TableRequirement[] {
  return [
    { type: 'assert-table-uuid', uuid: table.metadata['table-uuid'] },
    { type: 'assert-ref-snapshot-id', ref: 'main', 'snapshot-id': table.snapshot?.['snapshot-id'] ?? null },
  ];
}
