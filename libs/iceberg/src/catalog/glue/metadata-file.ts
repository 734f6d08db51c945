import { randomUUID } from 'node:crypto';
import { gunzipSync } from 'node:zlib';
import { unreadable } from '../../error';
import { stringifyExactJson } from '../../spec/json';
import type { TableMetadata } from '../../spec/metadata';
import { withoutEndSlash } from '../../storage/path';
import type { Storage } from '../../storage/storage';
import { parseMetadata } from '../versions';

/** Writes the version after the one at `previous`, under a name that no rival has. Gives its path. */
export async function writeMetadata(
  storage: Storage,
  metadata: TableMetadata,
  previous: string = '',
): Promise<string> {
  const version = Number(/\/v?(\d+)[-.][^/]*$/.exec(previous)?.[1] ?? -1) + 1;
  const name = `${String(version).padStart(5, '0')}-${randomUUID()}.metadata.json`;
  const path = `${withoutEndSlash(metadata.location)}/metadata/${name}`;
  // Older Java readers want the key even in an empty table.
  await storage.write(path, Buffer.from(stringifyExactJson({ 'current-snapshot-id': -1, ...metadata })));
  return path;
}

/** Another engine may have compressed it. */
export async function readMetadata(storage: Storage, path: string): Promise<TableMetadata> {
  let bytes = Buffer.from(await storage.read(path));
  try {
    if (/\.gz(\.metadata\.json)?$/.test(path)) bytes = gunzipSync(bytes);
  } catch (error) {
    throw unreadable(path, error);
  }
  return parseMetadata(bytes, path);
}
