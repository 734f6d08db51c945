import { IcebergError } from '../error';
import { currentSnapshot, type Properties, type Snapshot, type TableMetadata } from './metadata';
import type { Long, Schema } from './schema';

/** Changes and their preconditions, as the REST catalog protocol words them. */
export type TableUpdate =
  | { readonly action: 'add-snapshot'; readonly snapshot: Snapshot }
  | {
      readonly action: 'set-snapshot-ref';
      readonly 'ref-name': string;
      readonly type: 'branch' | 'tag';
      readonly 'snapshot-id': Long;
    }
  | { readonly action: 'remove-snapshot-ref'; readonly 'ref-name': string }
  | { readonly action: 'remove-snapshots'; readonly 'snapshot-ids': readonly Long[] }
  | { readonly action: 'add-schema'; readonly schema: Schema; readonly 'last-column-id': number }
  /** -1 is the one that was just added. */
  | { readonly action: 'set-current-schema'; readonly 'schema-id': -1 }
  | { readonly action: 'set-properties'; readonly updates: Properties }
  | { readonly action: 'set-location'; readonly location: string };

export type TableRequirement =
  | { readonly type: 'assert-table-uuid'; readonly uuid: string }
  | { readonly type: 'assert-current-schema-id'; readonly 'current-schema-id': number }
  | { readonly type: 'assert-last-assigned-field-id'; readonly 'last-assigned-field-id': number }
  | { readonly type: 'assert-ref-snapshot-id'; readonly ref: 'main'; readonly 'snapshot-id': Long | null };

export function meets(metadata: TableMetadata, requirement: TableRequirement): boolean {
  switch (requirement.type) {
    case 'assert-table-uuid':
      return metadata['table-uuid'] === requirement.uuid;
    case 'assert-current-schema-id':
      return metadata['current-schema-id'] === requirement['current-schema-id'];
    case 'assert-last-assigned-field-id':
      return metadata['last-column-id'] === requirement['last-assigned-field-id'];
    case 'assert-ref-snapshot-id':
      return (currentSnapshot(metadata)?.['snapshot-id'] ?? null) === requirement['snapshot-id'];
  }
}

export function applyUpdate(metadata: TableMetadata, update: TableUpdate): TableMetadata {
  switch (update.action) {
    case 'add-snapshot':
      // A commit to another branch takes a number without moving ours.
      if (update.snapshot['sequence-number'] <= metadata['last-sequence-number'])
        throw new IcebergError('conflict', 'Another writer has used the sequence number.');
      return {
        ...metadata,
        snapshots: [...metadata.snapshots, update.snapshot],
        'last-sequence-number': update.snapshot['sequence-number'],
        'last-updated-ms': update.snapshot['timestamp-ms'],
      };
    case 'set-snapshot-ref': {
      const { 'ref-name': name, 'snapshot-id': id, type } = update;
      if (!metadata.snapshots.some((snapshot) => snapshot['snapshot-id'] === id))
        throw new IcebergError('conflict', `Another writer has expired the snapshot ${id}.`);
      const refs = { ...metadata.refs, [name]: { ...metadata.refs[name], 'snapshot-id': id, type } };
      if (name !== 'main') return { ...metadata, refs };
      return {
        ...metadata,
        'current-snapshot-id': id,
        refs,
        'snapshot-log': [
          ...metadata['snapshot-log'],
          { 'snapshot-id': id, 'timestamp-ms': metadata['last-updated-ms'] },
        ],
      };
    }
    case 'remove-snapshot-ref': {
      const refs = Object.entries(metadata.refs).filter(([name]) => name !== update['ref-name']);
      return { ...metadata, refs: Object.fromEntries(refs) };
    }
    case 'remove-snapshots':
      return withoutSnapshots(metadata, update['snapshot-ids']);
    case 'add-schema':
      return {
        ...metadata,
        schemas: [...metadata.schemas, update.schema],
        'last-column-id': update['last-column-id'],
      };
    case 'set-current-schema':
      return { ...metadata, 'current-schema-id': metadata.schemas[metadata.schemas.length - 1]['schema-id'] };
    case 'set-properties':
      return { ...metadata, properties: { ...metadata.properties, ...update.updates } };
    case 'set-location':
      return { ...metadata, location: update.location };
  }
}

function withoutSnapshots(metadata: TableMetadata, ids: readonly Long[]): TableMetadata {
  // A tag may have been made since the expiry was planned.
  const named = Object.values(metadata.refs).map((ref) => ref['snapshot-id']);
  const isKept = ({ 'snapshot-id': id }: { 'snapshot-id': Long }): boolean =>
    !ids.includes(id) || named.includes(id);
  const log = metadata['snapshot-log'];
  return {
    ...metadata,
    snapshots: metadata.snapshots.filter(isKept),
    statistics: metadata.statistics?.filter(isKept),
    'partition-statistics': metadata['partition-statistics']?.filter(isKept),
    // The log may not skip a snapshot, or time travel would answer with an earlier one.
    'snapshot-log': log.slice(log.findLastIndex((entry) => !isKept(entry)) + 1),
  };
}
