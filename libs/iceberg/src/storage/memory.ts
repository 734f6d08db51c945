import { IcebergError, unreadable } from '../error';
import { canonicalPath, withoutEndSlash } from './path';
import type { Storage, StoredFile } from './storage';

/** For simulations. */
export class MemoryStorage implements Storage {
  private readonly files = new Map<string, { bytes: Uint8Array; modifiedMs: number }>();

  constructor(private readonly nowMs: () => number) {}

  read(path: string): Promise<Uint8Array> {
    const file = this.files.get(canonicalPath(path));
    return file === undefined
      ? Promise.reject(new IcebergError('not-found', `${path} is missing.`))
      : Promise.resolve(file.bytes);
  }

  async readRange(path: string, offset: number, length: number): Promise<Uint8Array> {
    const bytes = (await this.read(path)).subarray(offset, offset + length);
    if (bytes.length < length) throw unreadable(path, 'it is cut short');
    return bytes;
  }

  write(path: string, bytes: Uint8Array): Promise<void> {
    if (!canonicalPath(path).startsWith('/'))
      return Promise.reject(new IcebergError('unsupported', `${path} is not in memory. Check warehouse.`));
    this.files.set(canonicalPath(path), { bytes, modifiedMs: this.nowMs() });
    return Promise.resolve();
  }

  delete(paths: readonly string[]): Promise<void> {
    for (const path of paths) this.files.delete(canonicalPath(path));
    return Promise.resolve();
  }

  async *list(prefix: string): AsyncGenerator<StoredFile> {
    const folder = canonicalPath(prefix);
    const found = await Promise.resolve([...this.files].filter(([path]) => path.startsWith(`${folder}/`)));
    for (const [path, { bytes, modifiedMs }] of found)
      yield {
        path: withoutEndSlash(prefix) + path.slice(folder.length),
        sizeBytes: bytes.length,
        modifiedMs,
      };
  }
}
