import { mkdir, open, readFile, rm } from 'node:fs/promises';
import { dirname } from 'node:path';
import { IcebergError, messageOf } from '../error';
import type { Storage } from './storage';

export class LocalStorage implements Storage {
  async read(path: string): Promise<Uint8Array> {
    try {
      return await readFile(localPath(path));
    } catch (error) {
      throw fileError('read', path, error);
    }
  }

  async write(path: string, bytes: Uint8Array): Promise<void> {
    try {
      await writeSynced(localPath(path), bytes);
      await syncFolder(dirname(localPath(path)));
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
}

/** Iceberg paths are not percent-encoded, so dropping the scheme is all that it takes. */
export function localPath(path: string): string {
  return path.replace(/^file:(\/\/)?/, '');
}

export async function writeSynced(path: string, bytes: Uint8Array | string): Promise<void> {
  const file = await open(path, 'wx').catch(async (error: unknown) => {
    if (errorCode(error) !== 'ENOENT') throw error;
    await makeFolder(dirname(path));
    return open(path, 'wx');
  });
  try {
    await file.writeFile(bytes);
    await file.sync();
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
  if (errorCode(error) === 'ENOENT') return new IcebergError('not-found', `${path} is missing.`, error);
  // Node's message ends with the call and the path again.
  return new IcebergError(
    'unavailable',
    `Cannot ${verb} ${path}: ${messageOf(error).split(', ')[0]}.`,
    error,
  );
}
