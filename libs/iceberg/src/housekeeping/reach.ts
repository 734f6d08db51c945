import { isIcebergError } from '../error';
import { decodeManifest, Status, type ManifestFile, type StoredEntry } from '../spec/manifest';
import { canonicalPath } from '../storage/path';
import type { Table } from '../table';

/** A path as housekeeping compares it. */
function pathKey(table: Table, path: string): string {
  return canonicalPath(table.resolve(path));
}

/** For what only expired snapshots list: a sweep or another engine may have deleted it, or a crash cut it short. */
export function unlessLost(error: unknown): undefined {
  if (isIcebergError(error, 'not-found') || isIcebergError(error, 'corrupt')) return undefined;
  throw error;
}

/** The files that some manifests lead to. It goes round the caches, which belong to the jobs' latest files. */
export class Reach {
  readonly paths = new Set<string>();

  constructor(private readonly table: Table) {}

  add(path: string): void {
    this.paths.add(pathKey(this.table, path));
  }

  has(path: string): boolean {
    return this.paths.has(pathKey(this.table, path));
  }

  /** Adds the manifest and its live files. */
  async addManifest(manifest: ManifestFile): Promise<void> {
    if (this.has(manifest.manifest_path)) return;
    this.add(manifest.manifest_path);
    for (const { status, data_file: file } of await this.entriesOf(manifest))
      if (status !== Status.deleted) this.add(file.file_path);
  }

  private async entriesOf(manifest: ManifestFile): Promise<StoredEntry[]> {
    const { table } = this;
    return decodeManifest(
      await table.warehouse.storage.read(table.resolve(manifest.manifest_path)),
      manifest,
    );
  }
}
