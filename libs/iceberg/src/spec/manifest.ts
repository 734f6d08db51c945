import { decodeAvroFile, encodeAvroFile } from './avro';
import { MANIFEST_LIST_SCHEMA, manifestSchema } from './avro-schema';
import { compareScalars, encodeBound } from './bounds';
import type { Snapshot } from './metadata';
import { partitionType, type Partition, type PartitionSpec } from './partition';
import type { Field, Long, Scalar, Schema } from './schema';

// These types keep the spec's field names, so that records pass to and from Avro as they are.

export const Content = { data: 0, positionDeletes: 1, equalityDeletes: 2 } as const;
export const Status = { existing: 0, added: 1, deleted: 2 } as const;

export type ByColumn<Item> = readonly { readonly key: number; readonly value: Item }[];

export interface ColumnStatistics {
  readonly value_counts?: ByColumn<number> | null;
  readonly null_value_counts?: ByColumn<number> | null;
  readonly lower_bounds?: ByColumn<Buffer> | null;
  readonly upper_bounds?: ByColumn<Buffer> | null;
}

export interface DataFile extends ColumnStatistics {
  readonly content: number;
  readonly file_path: string;
  readonly file_format: string;
  /** Not stored with the file: it is its manifest's. */
  readonly spec_id: number;
  readonly partition: Partition;
  readonly record_count: number;
  readonly file_size_in_bytes: number;
  readonly equality_ids?: readonly number[] | null;
  readonly referenced_data_file?: string | null;
  /** Only other engines give these. */
  readonly column_sizes?: ColumnStatistics['value_counts'];
}

/** Null numbers are inherited from the manifest, so a new manifest suits any attempt at a commit. */
export interface StoredEntry {
  readonly status: number;
  readonly snapshot_id: Long | null;
  readonly sequence_number: number | null;
  readonly file_sequence_number: number | null;
  readonly data_file: DataFile;
}

export interface ManifestEntry extends StoredEntry {
  readonly snapshot_id: Long;
  readonly sequence_number: number;
  readonly file_sequence_number: number;
}

export interface PartitionSummary {
  readonly contains_null: boolean;
  readonly lower_bound?: Buffer | null;
  readonly upper_bound?: Buffer | null;
}

export interface ManifestFile {
  readonly manifest_path: string;
  readonly manifest_length: number;
  readonly partition_spec_id: number;
  /** 0 when it lists data files, 1 for delete files. */
  readonly content: number;
  readonly sequence_number: number;
  readonly min_sequence_number: number;
  readonly added_snapshot_id: Long;
  readonly added_files_count: number;
  readonly existing_files_count: number;
  readonly deleted_files_count: number;
  readonly added_rows_count: number;
  readonly existing_rows_count: number;
  readonly deleted_rows_count: number;
  readonly partitions?: readonly PartitionSummary[] | null;
}

const MANIFEST_LIST_JSON = JSON.stringify(MANIFEST_LIST_SCHEMA);

/** What a table that was upgraded from format 1 leaves unsaid. */
const FORMAT_1_MANIFEST = { content: 0, sequence_number: 0, min_sequence_number: 0 };

export function statistic<Item>(items: ByColumn<Item> | null | undefined, field: Field): Item | undefined {
  return items?.find(({ key }) => key === field.id)?.value;
}

/** The `content` of a manifest that lists this file. */
export function manifestContent(file: DataFile): number {
  return file.content === Content.data ? 0 : 1;
}

export function liveFileCount(manifest: ManifestFile): number {
  return manifest.added_files_count + manifest.existing_files_count;
}

export function encodeManifest(entries: readonly StoredEntry[], spec: PartitionSpec, schema: Schema): Buffer {
  const records = entries.map((entry) => {
    const values = spec.fields.map(({ name }, index) => [name, entry.data_file.partition[index]] as const);
    return { ...entry, data_file: { ...entry.data_file, partition: Object.fromEntries(values) } };
  });
  const texts = textsOf(spec, schema);
  return encodeAvroFile(texts.avroSchema, records, {
    schema: texts.tableSchema,
    'schema-id': String(schema['schema-id']),
    'partition-spec': JSON.stringify(spec.fields),
    'partition-spec-id': String(spec['spec-id']),
    'format-version': '2',
    content: entries[0].data_file.content === Content.data ? 'data' : 'deletes',
  });
}

interface SchemaTexts {
  readonly schema: Schema;
  readonly tableSchema: string;
  readonly avroSchema: string;
}

const textsBySpec = new WeakMap<PartitionSpec, SchemaTexts>();

/** They are the same in every manifest of a spec, and would be a good part of each commit's work. */
function textsOf(spec: PartitionSpec, schema: Schema): SchemaTexts {
  let texts = textsBySpec.get(spec);
  if (texts?.schema !== schema) {
    texts = {
      schema,
      tableSchema: JSON.stringify(schema),
      avroSchema: JSON.stringify(manifestSchema(spec, schema)),
    };
    textsBySpec.set(spec, texts);
  }
  return texts;
}

export function decodeManifest(bytes: Uint8Array, manifest: ManifestFile): StoredEntry[] {
  return decodeAvroFile<StoredEntry>(bytes, manifest.manifest_path, (entry) => ({
    ...entry,
    data_file: {
      ...entry.data_file,
      content: entry.data_file.content ?? Content.data,
      spec_id: manifest.partition_spec_id,
      partition: Object.values(entry.data_file.partition),
    },
  }));
}

export function inheritNumbers(entry: StoredEntry, manifest: ManifestFile): ManifestEntry {
  return {
    status: entry.status,
    snapshot_id: entry.snapshot_id ?? manifest.added_snapshot_id,
    sequence_number: entry.sequence_number ?? manifest.sequence_number,
    file_sequence_number: entry.file_sequence_number ?? manifest.sequence_number,
    data_file: entry.data_file,
  };
}

export function summarisePartitions(
  entries: readonly StoredEntry[],
  spec: PartitionSpec,
  schema: Schema,
): PartitionSummary[] {
  return spec.fields.map((field, index) => {
    const all = entries.map((entry) => entry.data_file.partition[index]);
    const values = all.filter((value) => value !== null).sort(compareScalars);
    const bound = (value: Scalar | undefined): Buffer | null =>
      value === undefined ? null : encodeBound(partitionType(field, schema), value);
    return {
      contains_null: values.length < all.length,
      contains_nan: false,
      lower_bound: bound(values.at(0)),
      upper_bound: bound(values.at(-1)),
    };
  });
}

export function encodeManifestList(manifests: readonly ManifestFile[], snapshot: Snapshot): Buffer {
  return encodeAvroFile(MANIFEST_LIST_JSON, manifests, {
    'snapshot-id': String(snapshot['snapshot-id']),
    'parent-snapshot-id': String(snapshot['parent-snapshot-id'] ?? null),
    'sequence-number': String(snapshot['sequence-number']),
    'format-version': '2',
  });
}

export function decodeManifestList(bytes: Uint8Array, path: string): ManifestFile[] {
  return decodeAvroFile<ManifestFile>(bytes, path, (stored: Partial<ManifestFile>) => {
    if (typeof stored.manifest_path !== 'string') throw new Error('a record has no manifest_path');
    if (stored.sequence_number !== undefined && stored.added_files_count !== undefined)
      return stored as ManifestFile;
    // Iceberg's Java library called three of the counts `…_data_files_count` before 1.5.
    const fields = Object.entries(stored).map(([name, value]) => [
      name.replace('_data_files_', '_files_'),
      value,
    ]);
    return { ...FORMAT_1_MANIFEST, ...Object.fromEntries(fields) } as ManifestFile;
  });
}
