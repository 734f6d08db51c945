import { mkdir, open } from 'node:fs/promises';
import { dirname } from 'node:path';
import { IcebergError, messageOf } from '../error';

// Durable writes and file errors, for the local storage and the file catalog alike.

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
