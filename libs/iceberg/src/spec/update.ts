import { currentSnapshot, type Properties, type Snapshot, type TableMetadata } from './metadata';
import type { Long } from './schema';

/** Changes and their preconditions, as the REST catalog protocol words them. */
export type TableUpdate =
  | { readonly action: 'add-snapshot'; readonly snapshot: Snapshot }
  | {
      readonly action: 'set-snapshot-ref';
      readonly 'ref-name': 'main';
      readonly type: 'branch';
      readonly 'snapshot-id': Long;
    }
  | { readonly action: 'remove-snapshots'; readonly 'snapshot-ids': readonly Long[] }
  | { readonly action: 'set-properties'; readonly updates: Properties }
  | { readonly action: 'set-location'; readonly location: string };

export type TableRequirement =
  | { readonly type: 'assert-table-uuid'; readonly uuid: string }
  | { readonly type: 'assert-ref-snapshot-id'; readonly ref: 'main'; readonly 'snapshot-id': Long | null };

export function meets(metadata: TableMetadata, requirement: TableRequirement): boolean {
  return requirement.type === 'assert-table-uuid'
    ? metadata['table-uuid'] === requirement.uuid
    : (currentSnapshot(metadata)?.['snapshot-id'] ?? null) === requirement['snapshot-id'];
}

export function applyUpdate(metadata: TableMetadata, update: TableUpdate): TableMetadata {
  switch (update.action) {
    case 'add-snapshot':
      return {
        ...metadata,
        snapshots: [...metadata.snapshots, update.snapshot],
        'last-sequence-number': update.snapshot['sequence-number'],
        'last-updated-ms': update.snapshot['timestamp-ms'],
      };
    case 'set-snapshot-ref': {
      const id = update['snapshot-id'];
      return {
        ...metadata,
        'current-snapshot-id': id,
        refs: { ...metadata.refs, main: { ...metadata.refs['main'], 'snapshot-id': id, type: 'branch' } },
        'snapshot-log': [
          ...metadata['snapshot-log'],
          { 'snapshot-id': id, 'timestamp-ms': metadata['last-updated-ms'] },
        ],
      };
    }
    case 'remove-snapshots': {
      const isRemoved = (entry: { 'snapshot-id': Long }): boolean =>
        update['snapshot-ids'].includes(entry['snapshot-id']);
      return {
        ...metadata,
        snapshots: metadata.snapshots.filter((snapshot) => !isRemoved(snapshot)),
        // The log may not skip a snapshot, or time travel would answer with an earlier one.
        'snapshot-log': metadata['snapshot-log'].slice(metadata['snapshot-log'].findLastIndex(isRemoved) + 1),
      };
    }
    case 'set-properties':
      return { ...metadata, properties: { ...metadata.properties, ...update.updates } };
    case 'set-location':
      return { ...metadata, location: update.location };
  }
}
