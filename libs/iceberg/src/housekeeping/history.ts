import { avroMetadataOf } from '../spec/avro';
import { decodeManifestList, type ManifestFile } from '../spec/manifest';
import type { StoredFile } from '../storage/storage';
import type { Table } from '../table';
import { keptSnapshots } from '../transaction/snapshot';
import { Reach, unlessLost } from './reach';

// Commits expire snapshots and delete nothing, so an expired snapshot's manifest list is still there, dated by its
// commit. Those lists tell what the table held at any earlier time, with no state of our own.

const MANIFEST_LIST_NAME = /\/snap-[^/]+\.avro$/;

/** What one attempt at a commit wrote. It may not have landed. */
interface Attempt {
  readonly snapshotId: string;
  readonly parentId: string;
  readonly sequenceNumber: number;
  readonly manifests: readonly ManifestFile[];
}

export interface History {
  /** What the snapshots that the table kept at that time lead to. */
  readonly held: Reach;
  /** What only earlier ones may lead to, of the files that are known to have been committed. */
  readonly expired: Reach;
}

export function isManifestList({ path }: StoredFile): boolean {
  return MANIFEST_LIST_NAME.test(path);
}

/** Everything that the table's snapshots lead to. Any file that cannot be read is an error. */
export async function reachOfTable(table: Table): Promise<Reach> {
  const { snapshots, statistics = [], 'partition-statistics': partitionStatistics = [] } = table.metadata;
  const reach = new Reach(table);
  for (const file of [...statistics, ...partitionStatistics]) reach.add(file['statistics-path']);
  for (const snapshot of snapshots) {
    const path = table.resolve(snapshot['manifest-list']);
    reach.add(path);
    for (const manifest of decodeManifestList(await table.warehouse.storage.read(path), path))
      await reach.addManifest(manifest);
  }
  return reach;
}

/** The table's history until some time, from the manifest lists written by then, oldest first. `held` is added to. */
export async function historyIn(table: Table, lists: readonly StoredFile[], held: Reach): Promise<History> {
  const kept = keptSnapshots(table.metadata.properties);
  const expired = new Reach(table);
  const landed = new Set<string>();
  const unproven = new Map<string, ManifestFile>();
  let newest = 0;
  for (const { path } of lists.toReversed()) {
    const attempt = await attemptIn(table, path).catch(unlessLost);
    // A number beyond the table's is from another table that had this folder.
    if (attempt === undefined || attempt.sequenceNumber > table.metadata['last-sequence-number'] + 1)
      continue;
    // Unless the table shows that it landed, only its parent is known to have been current.
    newest = Math.max(newest, attempt.sequenceNumber - (held.has(path) ? 0 : 1));
    landed.add(attempt.parentId);
    const isHeld = attempt.sequenceNumber > newest - kept;
    (isHeld ? held : expired).add(path);
    for (const manifest of attempt.manifests) {
      if (isHeld) await held.addManifest(manifest).catch(unlessLost);
      else if (!held.has(manifest.manifest_path)) {
        // What an attempt carried over came from a snapshot that had landed.
        if (String(manifest.added_snapshot_id) !== attempt.snapshotId)
          landed.add(String(manifest.added_snapshot_id));
        unproven.set(manifest.manifest_path, manifest);
      }
    }
  }
  // The new files of any other attempt may yet be committed by its writer, so they are left to age as orphans.
  for (const manifest of unproven.values())
    if (landed.has(String(manifest.added_snapshot_id))) await expired.addManifest(manifest).catch(unlessLost);
  return { held, expired };
}

async function attemptIn(table: Table, path: string): Promise<Attempt | undefined> {
  const bytes = await table.warehouse.storage.read(path);
  const header = avroMetadataOf(bytes, path);
  const sequenceNumber = Number(header['sequence-number']);
  if (Number.isNaN(sequenceNumber)) return undefined;
  return {
    snapshotId: String(header['snapshot-id']),
    parentId: String(header['parent-snapshot-id']),
    sequenceNumber,
    manifests: decodeManifestList(bytes, path),
  };
}
