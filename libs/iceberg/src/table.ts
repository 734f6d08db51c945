import { BatchCache } from './batch-cache';
import type { Catalog, CatalogEntry, TableName } from './catalog/catalog';
import { systemChance, type Chance } from './chance';
import type { Batch } from './columns/column';
import { IcebergError, isIcebergError } from './error';
import { Lru } from './lru';
import { parquetCodec, type Codec } from './parquet/codec';
import type { ManifestEntry, ManifestFile, StoredEntry } from './spec/manifest';
import { currentSnapshot, type Snapshot, type TableCreation, type TableMetadata } from './spec/metadata';
import type { PartitionSpec } from './spec/partition';
import { isKnownType, type Field, type Schema } from './spec/schema';
import { canonicalPath } from './storage/path';
import type { Storage } from './storage/storage';

export interface WarehouseOptions {
  readonly catalog: Catalog;
  readonly storage: Storage;
  readonly nowMs: () => number;
  readonly chance?: Chance;
  readonly codec?: Codec;
  /** Memory for batches that were just written, so that a reader in this process need not decode them. */
  readonly batchCacheBytes?: number;
  /** In place of a cache of that size. */
  readonly batches?: BatchCache;
  readonly cachedManifestEntries?: number;
}

/** Set in a table that was once copied or moved, whose tagged snapshots still name the old place. */
export const WAS_RELOCATED_PROPERTY = 'tickberg.was-relocated';

const MAX_CREATE_ATTEMPTS = 3;
/** An entry with its statistics takes some 10 KB. */
const CACHED_MANIFEST_ENTRIES = 600;
const CACHED_PARTITION_ENTRIES = 200;
const DECODED_FILE_BYTES = 16 << 20;
const CACHED_MANIFEST_RANGES = 5000;
const CACHED_DELETED_POSITIONS = 2_000_000;
const CACHED_DELETED_KEYS = 500_000;

/** A catalog with its storage. Files never change, so what is cached by path never goes stale. */
export class Warehouse {
  readonly catalog: Catalog;
  readonly storage: Storage;
  readonly nowMs: () => number;
  readonly chance: Chance;
  readonly codec: Codec;
  readonly batches: BatchCache;
  /** Small files that queries have read. */
  readonly decodedFiles = new Lru<readonly Batch[]>(DECODED_FILE_BYTES);
  readonly manifests: Lru<readonly StoredEntry[]>;
  /** A large manifest's live entries in the partitions that a filter allows. */
  readonly partitionEntries = new Lru<readonly ManifestEntry[]>(CACHED_PARTITION_ENTRIES);
  /** The least and greatest value of a column in all of a manifest's files. */
  readonly manifestRanges = new Lru<readonly [number, number]>(CACHED_MANIFEST_RANGES);
  readonly manifestLists = new Lru<readonly ManifestFile[]>(64);
  readonly positionDeletes = new Lru<ReadonlyMap<string, readonly number[]>>(CACHED_DELETED_POSITIONS);
  readonly equalityDeletes = new Lru<ReadonlySet<string>>(CACHED_DELETED_KEYS);

  constructor(options: WarehouseOptions) {
    this.catalog = options.catalog;
    this.storage = options.storage;
    this.nowMs = options.nowMs;
    this.chance = options.chance ?? systemChance;
    this.codec = options.codec ?? parquetCodec;
    this.manifests = new Lru(options.cachedManifestEntries ?? CACHED_MANIFEST_ENTRIES);
    this.batches = options.batches ?? new BatchCache(options.batchCacheBytes ?? 0);
  }

  async find(name: TableName): Promise<Table | undefined> {
    const entry = await this.catalog.loadTable(name);
    return entry && new Table(this, name, entry);
  }

  async load(name: TableName): Promise<Table> {
    const table = await this.find(name);
    if (table === undefined)
      throw new IcebergError('not-found', `There is no table ${name.namespace}.${name.name}.`);
    return table;
  }

  async findOrCreate(name: TableName, creation: TableCreation): Promise<Table> {
    let failure: unknown;
    for (let attempt = 0; ; attempt++) {
      // After a failure the table may be there all the same: a rival's, or ours whose reply was lost.
      const found = await this.find(name);
      if (found !== undefined) return found;
      if (attempt === MAX_CREATE_ATTEMPTS) throw failure;
      try {
        return new Table(this, name, await this.catalog.createTable(name, creation));
      } catch (error) {
        if (!isIcebergError(error, 'conflict') && !isIcebergError(error, 'commit-unknown')) throw error;
        failure = error;
      }
    }
  }
}

/** A table as it was when loaded. It never changes: a commit gives a new one. */
export class Table {
  readonly metadata: TableMetadata;
  readonly location: string;
  /** The current schema, with every column. */
  readonly wholeSchema: Schema;
  /** Without `opaqueFields`. */
  readonly schema: Schema;
  /** Optional columns of types that we can neither read nor write. Our files leave them out, so there they are null. */
  readonly opaqueFields: readonly Field[];
  readonly snapshot: Snapshot | undefined;
  /** Whether the table was copied or moved here, so that its metadata still names the old place. */
  readonly isRelocated: boolean;
  /** Whether a stored path may need `resolve`. */
  readonly hasOldPaths: boolean;
  readonly loadedMs: number;

  constructor(
    readonly warehouse: Warehouse,
    readonly name: TableName,
    entry: CatalogEntry,
  ) {
    const { metadata } = entry;
    const schema = metadata.schemas.find((each) => each['schema-id'] === metadata['current-schema-id']);
    if (schema === undefined) throw new IcebergError('corrupt', `${name.name} has no current schema.`);
    this.metadata = metadata;
    this.location = entry.location;
    this.isRelocated = canonicalPath(entry.location) !== canonicalPath(metadata.location);
    this.hasOldPaths = this.isRelocated || WAS_RELOCATED_PROPERTY in metadata.properties;
    this.loadedMs = warehouse.nowMs();
    this.wholeSchema = schema;
    this.opaqueFields = schema.fields.filter(({ required, type }) => !required && !isKnownType(type));
    this.schema =
      this.opaqueFields.length === 0
        ? schema
        : { ...schema, fields: schema.fields.filter((field) => !this.opaqueFields.includes(field)) };
    this.snapshot = currentSnapshot(metadata);
  }

  get sequenceNumber(): number {
    return this.snapshot?.['sequence-number'] ?? 0;
  }

  property(key: string): string | undefined {
    return this.metadata.properties[key];
  }

  field(name: string): Field {
    const field = this.schema.fields.find((each) => each.name === name);
    if (field === undefined)
      throw new IcebergError('corrupt', `The table ${this.name.name} has no column ${name}.`);
    return field;
  }

  spec(id: number): PartitionSpec {
    const spec = this.metadata['partition-specs'].find((each) => each['spec-id'] === id);
    if (spec === undefined)
      throw new IcebergError('corrupt', `${this.name.name} has no partition spec ${id}.`);
    return spec;
  }

  /** Where a stored path is now. Paths are absolute, so in a copy they would lead to the original's files. */
  resolve(path: string): string {
    if (!this.hasOldPaths) return path;
    const folder = `/${this.metadata.location.split('/').filter(Boolean).slice(-2).join('/')}/`;
    const at = path.lastIndexOf(folder);
    return at < 0 ? path : `${this.location}/${path.slice(at + folder.length)}`;
  }

  /** For reading only: the rows of one of its snapshots, with today's columns and properties. */
  at(snapshot: Snapshot): Table {
    const metadata = { ...this.metadata, 'current-snapshot-id': snapshot['snapshot-id'] };
    return new Table(this.warehouse, this.name, { metadata, location: this.location });
  }

  reload(): Promise<Table> {
    return this.warehouse.load(this.name);
  }
}
