import { hash } from 'node:crypto';
import {
  Content,
  decodeManifest,
  decodeManifestList,
  inheritNumbers,
  liveFileCount,
  Status,
  type DataFile,
  type ManifestEntry,
  type ManifestFile,
} from '../spec/manifest';
import type { Snapshot } from '../spec/metadata';
import type { Table } from '../table';
import { DeleteIndex } from './delete-index';
import type { Filter } from './filter';
import { Pruner } from './prune';

const LARGE_MANIFEST_ENTRIES = 64;

/** A data file to read. */
export interface FileTask {
  readonly file: DataFile;
  readonly sequenceNumber: number;
  /** The delete files that may take rows from it. */
  readonly deletes: readonly DataFile[];
  /** To cache by: equal keys give equal rows. It is the file's path while there are no delete files. */
  readonly key: string;
}

export interface PlanOptions {
  readonly filter?: Filter;
  /**
   * Leaves out files whose rows were all committed by this sequence number, without opening their
   * manifests. It needs no old snapshot, but a compacted file may bring earlier rows along.
   */
  readonly afterSequenceNumber?: number;
}

/** The files of the current snapshot that may hold matching rows, oldest commit first. */
export async function planFiles(table: Table, options: PlanOptions = {}): Promise<FileTask[]> {
  const tasks: FileTask[] = [];
  for await (const some of filesByManifest(table, options)) for (const task of some) tasks.push(task);
  return tasks.sort((a, b) => a.sequenceNumber - b.sequenceNumber);
}

/** The same files in no order, a manifest at a time, for tables with too many to hold. */
export async function* filesByManifest(table: Table, options: PlanOptions = {}): AsyncGenerator<FileTask[]> {
  const pruner = new Pruner(table, options.filter ?? {});
  const after = options.afterSequenceNumber ?? -1;
  const index = await deleteIndexOf(table, after, pruner);
  for (const manifest of await manifestsOf(table)) {
    if (manifest.content !== Content.data || !mayHoldNewFiles(manifest, after, pruner)) continue;
    const entries = await candidatesIn(table, manifest, pruner);
    const tasks: FileTask[] = [];
    for (const { data_file: file, sequence_number: sequenceNumber } of entries) {
      if (sequenceNumber <= after || !pruner.fileMayMatch(file)) continue;
      const deletes = index.deletesFor(file, sequenceNumber);
      tasks.push({ file, sequenceNumber, deletes, key: keyOf(file, deletes) });
    }
    yield tasks;
  }
}

/** The live entries that may match. A year's manifest is not gone through again for each question about today. */
async function candidatesIn(
  table: Table,
  manifest: ManifestFile,
  pruner: Pruner,
): Promise<readonly ManifestEntry[]> {
  const { partitionEntries } = table.warehouse;
  const isLarge = liveFileCount(manifest) >= LARGE_MANIFEST_ENTRIES;
  const partitions = isLarge ? pruner.partitionsKey(manifest.partition_spec_id) : undefined;
  const key = partitions && `${manifest.manifest_path}#${partitions}`;
  const known = key === undefined ? undefined : partitionEntries.get(key);
  if (known !== undefined) return known;
  const entries = await liveEntriesOf(table, manifest);
  pruner.remember(
    manifest,
    entries.map(({ data_file: file }) => file),
  );
  if (key === undefined) return entries;
  const candidates = entries.filter(({ data_file: file }) => pruner.partitionMayMatch(file));
  partitionEntries.set(key, candidates, 1 + candidates.length);
  return candidates;
}

/** The delete files committed after a sequence number. Earlier ones cannot apply to any later data file. */
export async function deleteIndexOf(table: Table, after: number, pruner?: Pruner): Promise<DeleteIndex> {
  const manifests = (await manifestsOf(table)).filter(
    (manifest) => manifest.content !== Content.data && mayHoldNewFiles(manifest, after, pruner),
  );
  const entries = (await Promise.all(manifests.map((manifest) => liveEntriesOf(table, manifest)))).flat();
  return new DeleteIndex(
    table,
    entries.filter((entry) => entry.sequence_number > after),
  );
}

function mayHoldNewFiles(manifest: ManifestFile, after: number, pruner: Pruner | undefined): boolean {
  return (
    manifest.sequence_number > after &&
    liveFileCount(manifest) > 0 &&
    (pruner?.manifestMayMatch(manifest) ?? true)
  );
}

function keyOf(file: DataFile, deletes: readonly DataFile[]): string {
  if (deletes.length === 0) return file.file_path;
  const paths = deletes.map(({ file_path: path }) => path).sort();
  return `${file.file_path}#${hash('sha256', paths.join('\n'), 'base64url')}`;
}

export async function manifestsOf(
  table: Table,
  snapshot: Snapshot | undefined = table.snapshot,
): Promise<readonly ManifestFile[]> {
  if (snapshot === undefined) return [];
  const { manifestLists, storage } = table.warehouse;
  const path = table.resolve(snapshot['manifest-list']);
  const manifests = manifestLists.get(path) ?? decodeManifestList(await storage.read(path), path);
  manifestLists.set(path, manifests, 1);
  if (!table.hasOldPaths) return manifests;
  return manifests.map((manifest) => ({ ...manifest, manifest_path: table.resolve(manifest.manifest_path) }));
}

export async function liveEntriesOf(table: Table, manifest: ManifestFile): Promise<ManifestEntry[]> {
  return (await entriesOf(table, manifest)).filter(({ status }) => status !== Status.deleted);
}

export async function entriesOf(table: Table, manifest: ManifestFile): Promise<ManifestEntry[]> {
  const { manifests, storage } = table.warehouse;
  const path = manifest.manifest_path;
  const stored = manifests.get(path) ?? decodeManifest(await storage.read(path), manifest);
  manifests.set(path, stored, stored.length);
  const entries = stored.map((entry) => inheritNumbers(entry, manifest));
  if (!table.hasOldPaths) return entries;
  return entries.map((entry) => ({
    ...entry,
    data_file: { ...entry.data_file, file_path: table.resolve(entry.data_file.file_path) },
  }));
}
