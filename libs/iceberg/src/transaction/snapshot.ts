import { encodeManifestList, type DataFile, type ManifestFile } from '../spec/manifest';
import type { Properties, Snapshot } from '../spec/metadata';
import type { Long } from '../spec/schema';
import type { TableUpdate } from '../spec/update';
import { WAS_RELOCATED_PROPERTY, type Table } from '../table';
import { withOwnDeletes } from './deletes';
import { carryManifests, manifestPath, type Pending } from './manifests';
import { standardSummary } from './summary';

export const KEPT_SNAPSHOTS_PROPERTY = 'history.expire.min-snapshots-to-keep';
const DEFAULT_KEPT_SNAPSHOTS = 100;

/** What one commit does. Its properties change in the same atomic step as its files. */
export interface Change {
  readonly add?: readonly DataFile[];
  /** It is a conflict if one of these has gone, or has gained a delete file, since the commit's base. */
  readonly remove?: readonly DataFile[];
  /**
   * By path, for added files that only hold rows committed by that sequence number, as after a compaction.
   * Readers that have come that far need not open them.
   */
  readonly dataSequenceNumbers?: ReadonlyMap<string, number>;
  /** Sorts the files of all but the full manifests into new ones, by partition. */
  readonly rewritesManifests?: boolean;
  readonly summary?: Properties;
  readonly properties?: Properties;
  /**
   * Tags to set, or with null to remove. They come with a snapshot so that a rival's commit, which may be about
   * to expire the tagged one, conflicts: Java catalogs would drop the tag with it.
   */
  readonly tags?: Readonly<Record<string, Long | null>>;
}

/** Writes the next snapshot's manifest list, and gives the updates that would make it current. */
export async function snapshotUpdates(
  table: Table,
  change: Change,
  added: readonly ManifestFile[],
  pending: Pending,
): Promise<TableUpdate[]> {
  const { storage, manifestLists, nowMs, chance } = table.warehouse;
  const removed = await withOwnDeletes(table, change.remove ?? []);
  const manifests = [
    ...added,
    ...(await carryManifests(table, removed, pending, change.rewritesManifests === true)),
  ];
  const path = manifestPath(table, `snap-${pending.snapshotId}-${chance.uuid()}`);
  const snapshot: Snapshot = {
    'snapshot-id': pending.snapshotId,
    'parent-snapshot-id': table.snapshot?.['snapshot-id'],
    'sequence-number': pending.sequenceNumber,
    // Readers refuse a history that goes back in time, whatever the clock has done.
    'timestamp-ms': Math.max(nowMs(), table.metadata['last-updated-ms']),
    'manifest-list': path,
    'schema-id': table.schema['schema-id'],
    summary: { ...standardSummary(table.snapshot, change.add ?? [], removed), ...change.summary },
  };
  await storage.write(path, encodeManifestList(manifests, snapshot));
  manifestLists.set(path, manifests, 1);
  const updates: TableUpdate[] = [
    { action: 'add-snapshot', snapshot },
    { action: 'set-snapshot-ref', 'ref-name': 'main', type: 'branch', 'snapshot-id': pending.snapshotId },
  ];
  const tags = Object.entries(change.tags ?? {});
  for (const [name, id] of tags) {
    updates.push(
      id === null
        ? { action: 'remove-snapshot-ref', 'ref-name': name }
        : { action: 'set-snapshot-ref', 'ref-name': name, type: 'tag', 'snapshot-id': id },
    );
  }
  const expired = expiredSnapshots(table, change.properties).filter(
    (id) => !tags.some(([, tagged]) => tagged === id),
  );
  if (expired.length > 0) updates.push({ action: 'remove-snapshots', 'snapshot-ids': expired });
  if (change.properties !== undefined) updates.push({ action: 'set-properties', updates: change.properties });
  if (table.isRelocated) {
    updates.push(
      { action: 'set-location', location: table.location },
      { action: 'set-properties', updates: { [WAS_RELOCATED_PROPERTY]: 'true' } },
    );
  }
  return updates;
}

/** How many snapshots a table with these properties keeps, besides those that have a name. */
export function keptSnapshots(properties: Properties): number {
  const wanted = Number(properties[KEPT_SNAPSHOTS_PROPERTY]);
  return wanted >= 1 ? wanted : DEFAULT_KEPT_SNAPSHOTS;
}

/** The snapshots that the next commit expires. A copy keeps none: they list the original's files. */
export function expiredSnapshots(table: Table, newProperties: Properties = {}): Long[] {
  const { snapshots, refs, properties } = table.metadata;
  const kept = table.isRelocated ? 1 : keptSnapshots({ ...properties, ...newProperties });
  const named = Object.entries(refs).flatMap(([name, ref]) => (name === 'main' ? [] : [ref['snapshot-id']]));
  return snapshots
    .toSorted((a, b) => b['sequence-number'] - a['sequence-number'])
    .slice(kept - 1)
    .map((snapshot) => snapshot['snapshot-id'])
    .filter((id) => !named.includes(id));
}
