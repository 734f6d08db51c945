import { mkdir, open, readdir, readFile, rm, stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { IcebergError, messageOf, unreadable } from '../error';
import { canonicalPath, withoutEndSlash } from './path';
import type { Storage, StoredFile } from './storage';

export class LocalStorage implements Storage {
  async read(path: string): Promise<Uint8Array> {
    try {
      return await readFile(localPath(path));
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

export function unlessGone(path: string): (error: unknown) => undefined {
  return (error) => {
    if (errorCode(error) === 'ENOENT' || errorCode(error) === 'ENOTDIR') return undefined;
    throw fileError('list', path, error);
  };
}

/** `alongside` runs while the file is being synced. */
export async function writeSynced(
  path: string,
  bytes: Uint8Array | string,
  alongside?: () => Promise<void>,
): Promise<void> {
  const file = await open(path, 'wx').catch(async (error: unknown) => {
    if (errorCode(error) !== 'ENOENT') throw error;
    await makeFolder(dirname(path));
    return open(path, 'wx');
  });
  try {
    await file.writeFile(bytes);
    await Promise.all([file.sync(), alongside?.()]);
  } finally {
    await file.close();
  }
}

/** Makes the names in a folder durable. Windows cannot, and does not need to. */
export async function syncFolder(path: string): Promise<void> {
  if (process.platform === 'win32') return;
  const folder = await open(path, 'r');
  await folder.sync().finally(() => folder.close());
}

async function makeFolder(path: string): Promise<void> {
  const topmost = await mkdir(path, { recursive: true });
  if (topmost === undefined) return;
  for (let made = path; made.length >= topmost.length; made = dirname(made)) await syncFolder(dirname(made));
}

export function errorCode(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

export function fileError(verb: string, path: string, error: unknown): IcebergError {
  if (error instanceof IcebergError) return error;
  if (errorCode(error) === 'ENOENT') return new IcebergError('not-found', `${path} is missing.`, error);
  // Node's message ends with the call and the path again.
  return new IcebergError(
    'unavailable',
    `Cannot ${verb} ${path}: ${messageOf(error).split(', ')[0]}.`,
    error,
  );
}
