import { randomBytes, randomInt } from 'node:crypto';
import { setTimeout } from 'node:timers/promises';
import { IcebergError, isIcebergError } from '../error';
import type { DataFile, ManifestFile } from '../spec/manifest';
import type { TableRequirement } from '../spec/update';
import { Table } from '../table';
import { renumbered, writeAddedManifests } from './manifests';
import { snapshotUpdates, type Change } from './snapshot';

const MAX_CONFLICTS = 100;
const MAX_OTHER_FAILURES = 3;
const MAX_PAUSE_MS = 200;

/** Gives the change for the table as it now is, or undefined to give up because a rival has made it moot. */
export type Prepare = (current: Table) => Change | undefined | Promise<Change | undefined>;

/**
 * Commits one snapshot optimistically: after each failure it reloads the table and asks `prepare` again.
 * Gives the table with the change, or undefined if `prepare` gave up. It deletes nothing, because a
 * commit whose reply was lost may still land.
 */
export async function commit(base: Table, prepare: Prepare): Promise<Table | undefined> {
  const snapshotId = randomBytes(6).readUIntBE(0, 6) * 16 + randomInt(1, 16);
  let written: { files: readonly DataFile[] | undefined; manifests: ManifestFile[] } | undefined;
  let table = base;
  for (let conflicts = 0, failures = 0; ;) {
    const change = await prepare(table);
    if (change === undefined) return undefined;
    const pending = { snapshotId, sequenceNumber: table.metadata['last-sequence-number'] + 1 };
    if (written === undefined || written.files !== change.add) {
      written = { files: change.add, manifests: await writeAddedManifests(table, change.add ?? [], pending) };
    }
    const added = written.manifests.map((manifest) => renumbered(manifest, pending));
    const updates = await snapshotUpdates(table, change, added, pending);
    try {
      const entry = await table.warehouse.catalog.commitTable(table.name, unchanged(table), updates);
      for (const file of change.remove ?? []) table.warehouse.batches.delete(file.file_path);
      return new Table(table.warehouse, table.name, entry);
    } catch (error) {
      const isConflict = isIcebergError(error, 'conflict');
      if (isConflict) conflicts++;
      else failures++;
      if (conflicts + failures > 1)
        await setTimeout(randomInt(Math.min(MAX_PAUSE_MS, 2 ** (conflicts + 4 * failures))));
      table = await table.reload();
      if (table.metadata.snapshots.some((snapshot) => snapshot['snapshot-id'] === snapshotId)) return table;
      if (table.metadata['table-uuid'] !== base.metadata['table-uuid']) {
        throw new IcebergError(
          'conflict',
          `${table.name.name} was dropped and made again during a commit.`,
          error,
        );
      }
      const isRetryable = error instanceof IcebergError && error.retryable;
      if (!isRetryable || conflicts >= MAX_CONFLICTS || failures >= MAX_OTHER_FAILURES) throw error;
    }
  }
}

function unchanged(table: Table): TableRequirement[] {
  return [
    { type: 'assert-table-uuid', uuid: table.metadata['table-uuid'] },
    { type: 'assert-ref-snapshot-id', ref: 'main', 'snapshot-id': table.snapshot?.['snapshot-id'] ?? null },
  ];
}
