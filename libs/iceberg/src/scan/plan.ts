import { IcebergError } from '../error';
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
import type { Table } from '../table';
import type { Filter } from './filter';
import { Pruner } from './prune';

/** A data file to read. */
export interface FileTask {
  readonly file: DataFile;
  readonly sequenceNumber: number;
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
  const pruner = new Pruner(table, options.filter ?? {});
  const after = options.afterSequenceNumber ?? -1;
  const tasks: FileTask[] = [];
  for (const manifest of await manifestsOf(table)) {
    if (liveFileCount(manifest) === 0 || !pruner.manifestMayMatch(manifest)) continue;
    if (manifest.content !== Content.data) {
      throw new IcebergError(
        'unsupported',
        `${table.name.name} has delete files, which are not read. Compact it.`,
      );
    }
    if (manifest.sequence_number <= after) continue;
    for (const { data_file: file, sequence_number: sequenceNumber } of await liveEntriesOf(table, manifest)) {
      if (sequenceNumber > after && pruner.fileMayMatch(file)) tasks.push({ file, sequenceNumber });
    }
  }
  return tasks.sort((a, b) => a.sequenceNumber - b.sequenceNumber);
}

export async function manifestsOf(table: Table): Promise<readonly ManifestFile[]> {
  if (table.snapshot === undefined) return [];
  const { manifestLists, storage } = table.warehouse;
  const path = table.resolve(table.snapshot['manifest-list']);
  const manifests = manifestLists.get(path) ?? decodeManifestList(await storage.read(path), path);
  manifestLists.set(path, manifests, 1);
  if (!table.isRelocated) return manifests;
  return manifests.map((manifest) => ({ ...manifest, manifest_path: table.resolve(manifest.manifest_path) }));
}

export async function liveEntriesOf(table: Table, manifest: ManifestFile): Promise<ManifestEntry[]> {
  const { manifests, storage } = table.warehouse;
  const path = manifest.manifest_path;
  const stored = manifests.get(path) ?? decodeManifest(await storage.read(path), manifest);
  manifests.set(path, stored, stored.length);
  const live = stored
    .filter(({ status }) => status !== Status.deleted)
    .map((entry) => inheritNumbers(entry, manifest));
  if (!table.isRelocated) return live;
  return live.map((entry) => ({
    ...entry,
    data_file: { ...entry.data_file, file_path: table.resolve(entry.data_file.file_path) },
  }));
}
