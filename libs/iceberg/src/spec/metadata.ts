import { randomUUID } from 'node:crypto';
import { IcebergError } from '../error';
import { FIRST_PARTITION_FIELD_ID, type PartitionSpec } from './partition';
import { highestFieldId, type Long, type Schema } from './schema';

export type Properties = Readonly<Record<string, string>>;

export interface Snapshot {
  readonly 'snapshot-id': Long;
  readonly 'parent-snapshot-id'?: Long;
  readonly 'sequence-number': number;
  readonly 'timestamp-ms': number;
  readonly 'manifest-list': string;
  readonly 'schema-id'?: number;
  readonly summary: Properties;
}

export interface SnapshotRef {
  readonly 'snapshot-id': Long;
  readonly type: 'branch' | 'tag';
}

/** A file of statistics that another engine has made for a snapshot. */
export interface StatisticsFile {
  readonly 'snapshot-id': Long;
  readonly 'statistics-path': string;
}

export interface TableMetadata {
  readonly 'format-version': number;
  readonly 'table-uuid': string;
  readonly location: string;
  readonly 'last-sequence-number': number;
  readonly 'last-updated-ms': number;
  readonly 'last-column-id': number;
  readonly schemas: readonly Schema[];
  readonly 'current-schema-id': number;
  readonly 'partition-specs': readonly PartitionSpec[];
  readonly 'default-spec-id': number;
  readonly 'last-partition-id': number;
  readonly 'sort-orders': readonly unknown[];
  readonly 'default-sort-order-id': number;
  readonly properties: Properties;
  readonly 'current-snapshot-id'?: Long | null;
  readonly snapshots: readonly Snapshot[];
  readonly refs: Readonly<Record<string, SnapshotRef>>;
  readonly statistics?: readonly StatisticsFile[];
  readonly 'partition-statistics'?: readonly StatisticsFile[];
  readonly 'snapshot-log': readonly { readonly 'snapshot-id': Long; readonly 'timestamp-ms': number }[];
  readonly 'metadata-log': readonly { readonly 'metadata-file': string; readonly 'timestamp-ms': number }[];
}

export interface TableCreation {
  readonly schema: Schema;
  /** The first is the default. */
  readonly specs: readonly PartitionSpec[];
  readonly properties: Properties;
}

export function newTableMetadata(creation: TableCreation, location: string, nowMs: number): TableMetadata {
  return {
    'format-version': 2,
    'table-uuid': randomUUID(),
    location,
    'last-sequence-number': 0,
    'last-updated-ms': nowMs,
    'last-column-id': highestFieldId(creation.schema),
    schemas: [creation.schema],
    'current-schema-id': creation.schema['schema-id'],
    'partition-specs': creation.specs,
    'default-spec-id': creation.specs[0]['spec-id'],
    'last-partition-id': Math.max(
      FIRST_PARTITION_FIELD_ID - 1,
      ...creation.specs.flatMap((spec) => spec.fields.map((field) => field['field-id'])),
    ),
    'sort-orders': [{ 'order-id': 0, fields: [] }],
    'default-sort-order-id': 0,
    properties: creation.properties,
    snapshots: [],
    refs: {},
    'snapshot-log': [],
    'metadata-log': [],
  };
}

/** Checks metadata from a catalog, and fills in the parts that a writer may leave out. */
export function toTableMetadata(json: unknown, origin: string): TableMetadata {
  const given = (json ?? {}) as Partial<TableMetadata>;
  if (typeof given.location !== 'string' || typeof given['format-version'] !== 'number') {
    throw new IcebergError('corrupt', `${origin} is not Iceberg table metadata.`);
  }
  if (given['format-version'] !== 2) {
    throw new IcebergError(
      'unsupported',
      `${origin} is Iceberg format ${given['format-version']}; only 2 is read.`,
    );
  }
  const omitted = { properties: {}, snapshots: [], refs: {}, 'snapshot-log': [], 'metadata-log': [] };
  return { ...omitted, ...given } as TableMetadata;
}

/** Undefined for an empty table, whether that is written as absent, null or -1. */
export function currentSnapshot(metadata: TableMetadata): Snapshot | undefined {
  return metadata.snapshots.findLast(
    (snapshot) => snapshot['snapshot-id'] === metadata['current-snapshot-id'],
  );
}
