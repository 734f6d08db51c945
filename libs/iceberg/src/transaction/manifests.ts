import { IcebergError } from '../error';
import { groupBy } from '../group-by';
import { liveEntriesOf, manifestsOf } from '../scan/plan';
import { mayListPartitionOf } from '../scan/prune';
import {
  Content,
  encodeManifest,
  liveFileCount,
  manifestContent,
  Status,
  summarisePartitions,
  type DataFile,
  type ManifestEntry,
  type ManifestFile,
  type StoredEntry,
} from '../spec/manifest';
import type { Long } from '../spec/schema';
import type { Table } from '../table';
import { relocatePositionDeletes } from './deletes';
import { byPartition, manifestsToMerge, manifestsToRewrite } from './manifest-layout';

/** The snapshot that is being made. */
export interface Pending {
  readonly snapshotId: Long;
  readonly sequenceNumber: number;
}

/** A manifest of new files for each partition spec. They inherit their numbers: see `renumbered`. */
export function writeAddedManifests(
  table: Table,
  files: readonly DataFile[],
  pending: Pending,
  dataSequenceNumbers: ReadonlyMap<string, number> | undefined,
): Promise<ManifestFile[]> {
  const entry = (file: DataFile): StoredEntry => ({
    status: Status.added,
    snapshot_id: pending.snapshotId,
    sequence_number: dataSequenceNumbers?.get(file.file_path) ?? null,
    file_sequence_number: null,
    data_file: file,
  });
  const bySpec = [...groupBy(files, (file) => `${manifestContent(file)}/${file.spec_id}`).values()];
  return Promise.all(bySpec.map((group) => writeManifest(table, group.map(entry), pending)));
}

/** A manifest of new files, for a later attempt at the same commit. */
export function renumbered(manifest: ManifestFile, { sequenceNumber }: Pending): ManifestFile {
  const isInherited = manifest.min_sequence_number === manifest.sequence_number;
  return {
    ...manifest,
    sequence_number: sequenceNumber,
    min_sequence_number: isInherited ? sequenceNumber : manifest.min_sequence_number,
  };
}

/** The current snapshot's manifests for the next one: without the removed files, and with small ones merged. */
export async function carryManifests(
  table: Table,
  removed: readonly DataFile[],
  pending: Pending,
  rewrites: boolean,
): Promise<ManifestFile[]> {
  const toRemove = new Set(removed.map((file) => file.file_path));
  const manifests = (await manifestsOf(table)).filter((manifest) => liveFileCount(manifest) > 0);
  const stale = new Set<ManifestFile>(table.isRelocated ? manifests : []);
  let found = 0;
  for (const manifest of manifests) {
    if (found === toRemove.size) break;
    const mayList = (file: DataFile): boolean =>
      manifestContent(file) === manifest.content && mayListPartitionOf(table, manifest, file);
    if (!removed.some(mayList)) continue;
    const listed = (await liveEntriesOf(table, manifest)).filter(({ data_file }) =>
      toRemove.has(data_file.file_path),
    );
    if (listed.length > 0) stale.add(manifest);
    found += listed.length;
  }
  if (found < toRemove.size) {
    throw new IcebergError(
      'conflict',
      `Another writer has replaced a file of ${table.name.name} that was to go.`,
    );
  }
  const joined = (rewrites ? manifestsToRewrite : manifestsToMerge)(table, manifests);
  const isJoined = new Set(joined.flat());
  const alone = manifests.filter((manifest) => !isJoined.has(manifest));
  const groups = [
    ...joined,
    ...alone.filter((manifest) => stale.has(manifest)).map((manifest) => [manifest]),
  ];
  const written = groups.map(async (group) => {
    const live = (await Promise.all(group.map((manifest) => liveEntriesOf(table, manifest)))).flat();
    const entries: StoredEntry[] = [];
    for (const entry of live) {
      const isRemoved = toRemove.has(entry.data_file.file_path);
      entries.push(
        isRemoved
          ? { ...entry, status: Status.deleted, snapshot_id: pending.snapshotId }
          : await carried(table, entry),
      );
    }
    for (const { manifest_path } of group) table.warehouse.manifests.delete(manifest_path);
    const parts = rewrites ? byPartition(entries) : [entries];
    return Promise.all(parts.map((part) => writeManifest(table, part, pending)));
  });
  return [...(await Promise.all(written)).flat(), ...alone.filter((manifest) => !stale.has(manifest))];
}

async function carried(table: Table, entry: ManifestEntry): Promise<StoredEntry> {
  const { data_file: file } = entry;
  const namesOldPaths = table.isRelocated && file.content === Content.positionDeletes;
  return {
    ...entry,
    status: Status.existing,
    data_file: namesOldPaths ? await relocatePositionDeletes(table, file) : file,
  };
}

async function writeManifest(
  table: Table,
  entries: readonly StoredEntry[],
  pending: Pending,
): Promise<ManifestFile> {
  const specId = entries[0].data_file.spec_id;
  const spec = table.spec(specId);
  const path = manifestPath(table, `${table.warehouse.chance.uuid()}-m0`);
  const bytes = encodeManifest(entries, spec, table.schema);
  await table.warehouse.storage.write(path, bytes);
  table.warehouse.manifests.set(path, entries, entries.length);
  const [existing, added, deleted] = [Status.existing, Status.added, Status.deleted].map((status) =>
    entries.filter((entry) => entry.status === status),
  );
  const rowsIn = (some: readonly StoredEntry[]): number =>
    some.reduce((sum, entry) => sum + entry.data_file.record_count, 0);
  return {
    manifest_path: path,
    manifest_length: bytes.length,
    partition_spec_id: specId,
    content: manifestContent(entries[0].data_file),
    sequence_number: pending.sequenceNumber,
    min_sequence_number: [...existing, ...added].reduce(
      (least, entry) => Math.min(least, entry.sequence_number ?? least),
      pending.sequenceNumber,
    ),
    added_snapshot_id: pending.snapshotId,
    added_files_count: added.length,
    existing_files_count: existing.length,
    deleted_files_count: deleted.length,
    added_rows_count: rowsIn(added),
    existing_rows_count: rowsIn(existing),
    deleted_rows_count: rowsIn(deleted),
    partitions: summarisePartitions(entries, spec, table.schema),
  };
}

/** Manifests have a folder of their own, because the file catalog lists `metadata/` at every load. */
export function manifestPath(table: Table, name: string): string {
  return `${table.location}/metadata/manifests/${name}.avro`;
}
