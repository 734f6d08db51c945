import { existsSync } from 'node:fs';
import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { TickbergError } from '@tickberg/schema';
import { refusal } from './refusal';

/** What comes with data, in a folder or a zip, and is none. */
const NOT_DATA =
  /(^|\/)(\.(?!\.?\/)|__MACOSX(\/|$)|~\$|(MANIFEST\.json|Thumbs\.db|desktop\.ini|_SUCCESS|(README|LICEN[CS]E|SHA256SUMS)[^/]*)$)|\.(CHECKSUM|sha256|md5|md)$/i;

export interface FoundFile {
  readonly path: string;
  /** 0 if it is not known. */
  readonly storedBytes: number;
}

export function isData(pathInside: string): boolean {
  return !NOT_DATA.test(pathInside);
}

/** The path itself, or if it is a folder every file below it, by name. A folder that cannot be used gives an error. */
export async function filesAt(path: string): Promise<(FoundFile | TickbergError)[]> {
  const status = await stat(path).catch(() => undefined);
  if (status?.isDirectory() !== true) return [{ path, storedBytes: status?.size ?? 0 }];
  const found = await filesBelow(path);
  return found.length > 0
    ? found
    : [refusal(path, new TickbergError('input', 'the folder has no files to import'))];
}

async function filesBelow(folder: string): Promise<(FoundFile | TickbergError)[]> {
  // An Iceberg table, as when the warehouse is among the files.
  if (existsSync(join(folder, 'metadata', 'version-hint.text'))) return [];
  try {
    const entries = (await readdir(folder, { withFileTypes: true })).filter(({ name }) => isData(name));
    const found = [];
    for (const entry of entries.sort((a, b) => (a.name < b.name ? -1 : 1))) {
      const path = join(folder, entry.name);
      // A link to a folder could lead in a circle, so it is refused later as a file that is none.
      const storedBytes = (await stat(path).catch(() => undefined))?.size ?? 0;
      found.push(entry.isDirectory() ? await filesBelow(path) : [{ path, storedBytes }]);
    }
    return found.flat();
  } catch (error) {
    return [refusal(folder, error)];
  }
}
