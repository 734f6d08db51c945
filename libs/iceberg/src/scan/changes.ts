import { isIcebergError } from '../error';
import { Content, Status, type DataFile, type ManifestEntry, type ManifestFile } from '../spec/manifest';
import type { Properties, Snapshot } from '../spec/metadata';
import type { Long } from '../spec/schema';
import type { Table } from '../table';
import { appliesEverywhere, DeleteIndex } from './delete-index';
import { entriesOf, liveEntriesOf, manifestsOf } from './plan';
import { mayListPartitionOf } from './prune';

/** What one snapshot did to the table's data files. Those that it removed may since have been deleted. */
export interface SnapshotChange {
  readonly snapshotId: Long;
  readonly sequenceNumber: number;
  readonly summary: Properties;
  readonly added: readonly DataFile[];
  readonly removed: readonly DataFile[];
  /** Those that one of its delete files applies to, which need not mean that they lost a row. */
  readonly withNewDeletes: readonly DataFile[];
}

/**
 * The snapshots after the given one, oldest first, without compactions. No id means since the table was empty.
 * Gives undefined when that history has been expired or rolled back.
 */
export async function changedFiles(
  table: Table,
  sinceSnapshotId: Long | undefined,
): Promise<SnapshotChange[] | undefined> {
  const snapshots = snapshotsAfter(table, sinceSnapshotId);
  if (snapshots === undefined) return undefined;
  const changes: SnapshotChange[] = [];
  try {
    for (const snapshot of snapshots) {
      if (snapshot.summary.operation !== 'replace') changes.push(await changeOf(table, snapshot));
    }
  } catch (error) {
    // It was expired after the table was loaded.
    if (isIcebergError(error, 'not-found')) return undefined;
    throw error;
  }
  return changes;
}

function snapshotsAfter(table: Table, sinceId: Long | undefined): Snapshot[] | undefined {
  const byId = new Map(table.metadata.snapshots.map((snapshot) => [snapshot['snapshot-id'], snapshot]));
  const snapshots: Snapshot[] = [];
  for (let id = table.snapshot?.['snapshot-id']; id !== sinceId;) {
    const snapshot = id === undefined ? undefined : byId.get(id);
    if (snapshot === undefined) return undefined;
    snapshots.unshift(snapshot);
    id = snapshot['parent-snapshot-id'] ?? undefined;
  }
  // Some engines make a snapshot look like the first when they expire its parent.
  return sinceId === undefined && (snapshots.at(0)?.['sequence-number'] ?? 0) > 1 ? undefined : snapshots;
}

async function changeOf(table: Table, snapshot: Snapshot): Promise<SnapshotChange> {
  const snapshotId = snapshot['snapshot-id'];
  const manifests = await manifestsOf(table, snapshot);
  const written = manifests.filter(
    (each) => each.added_snapshot_id === snapshotId && each.added_files_count + each.deleted_files_count > 0,
  );
  const entries = (await Promise.all(written.map((manifest) => entriesOf(table, manifest)))).flat();
  const added = entries.filter((entry) => entry.status === Status.added && entry.snapshot_id === snapshotId);
  const dataFiles = (some: readonly ManifestEntry[]): DataFile[] =>
    some.map(({ data_file: file }) => file).filter(({ content }) => content === Content.data);
  const deletes = added.filter(({ data_file: file }) => file.content !== Content.data);
  return {
    snapshotId,
    sequenceNumber: snapshot['sequence-number'],
    summary: snapshot.summary,
    added: dataFiles(added),
    removed: dataFiles(entries.filter(({ status }) => status === Status.deleted)),
    withNewDeletes: await filesUnder(table, manifests, deletes),
  };
}

async function filesUnder(
  table: Table,
  manifests: readonly ManifestFile[],
  deletes: readonly ManifestEntry[],
): Promise<DataFile[]> {
  const index = new DeleteIndex(table, deletes);
  const files: DataFile[] = [];
  for (const manifest of manifests.filter(({ content }) => content === Content.data)) {
    const mayApply = ({ data_file: file }: ManifestEntry): boolean =>
      appliesEverywhere(table, file) || mayListPartitionOf(table, manifest, file);
    if (!deletes.some(mayApply)) continue;
    for (const { data_file: file, sequence_number: sequenceNumber } of await liveEntriesOf(table, manifest)) {
      if (index.deletesFor(file, sequenceNumber).length > 0) files.push(file);
    }
  }
  return files;
}
