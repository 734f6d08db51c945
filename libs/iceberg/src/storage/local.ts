import { readFileSync, statSync } from 'node:fs';
import { open, readdir, readFile, rm, stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { IcebergError, unreadable } from '../error';
import { fileError, syncFolder, unlessGone, writeSynced } from './disk';
import { canonicalPath, withoutEndSlash } from './path';
import type { Storage, StoredFile } from './storage';

/** Such a file is read on this thread: in the thread pool it takes four trips, and each may queue behind others' syncs. */
const SMALL_FILE_BYTES = 256 << 10;

export class LocalStorage implements Storage {
  async read(path: string): Promise<Uint8Array> {
    await setImmediate();
    try {
      const local = localPath(path);
      return statSync(local).size <= SMALL_FILE_BYTES ? readFileSync(local) : await readFile(local);
    } catch (error) {
      throw fileError('read', path, error);
    }
  }

  async readRange(path: string, offset: number, length: number): Promise<Uint8Array> {
    const bytes = Buffer.allocUnsafe(length);
    try {
      const file = await open(localPath(path), 'r');
      const { bytesRead } = await file.read(bytes, 0, length, offset).finally(() => file.close());
      if (bytesRead < length) throw unreadable(path, 'it is cut short');
      return bytes;
    } catch (error) {
      throw fileError('read', path, error);
    }
  }

  async write(path: string, bytes: Uint8Array): Promise<void> {
    try {
      // The name is in its folder once the file is open, so the two syncs need not wait for each other.
      await writeSynced(localPath(path), bytes, () => syncFolder(dirname(localPath(path))));
    } catch (error) {
      throw fileError('write', path, error);
    }
  }

  async delete(paths: readonly string[]): Promise<void> {
    for (const path of paths) {
      await rm(localPath(path), { force: true }).catch((error: unknown) => {
        throw fileError('delete', path, error);
      });
    }
  }

  async *list(prefix: string): AsyncGenerator<StoredFile> {
    const folder = withoutEndSlash(prefix);
    const entries = await readdir(localPath(folder), { withFileTypes: true }).catch(unlessGone(folder));
    // Links are left out, so that housekeeping never follows one out of the table.
    for (const entry of entries ?? []) {
      const path = `${folder}/${entry.name}`;
      if (entry.isDirectory()) yield* this.list(path);
      const found = entry.isFile() ? await stat(localPath(path)).catch(unlessGone(path)) : undefined;
      if (found !== undefined) yield { path, sizeBytes: found.size, modifiedMs: Math.floor(found.mtimeMs) };
    }
  }
}

/** Iceberg paths are not percent-encoded, so dropping the scheme is all that it takes. */
function localPath(path: string): string {
  const local = canonicalPath(path);
  if (!/^\w+:\/\//.test(local)) return local;
  throw new IcebergError(
    'unsupported',
    `${path} is not a local file, but the warehouse is a folder. Check warehouse.`,
  );
}
