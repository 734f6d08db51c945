import { createHash, hash } from 'node:crypto';
import { expect, test } from '@jest/globals';
import type { Storage, StoredFile } from '../storage/storage';

export async function listed(storage: Storage, prefix: string): Promise<StoredFile[]> {
  const files: StoredFile[] = [];
  for await (const file of storage.list(prefix)) files.push(file);
  return files.sort((a, b) => (a.path < b.path ? -1 : 1));
}

/** What every storage does. `respell` gives another engine's spelling of a path. */
export function storageContract(
  storage: Storage,
  newPrefix: () => string,
  respell: (path: string) => string,
): void {
  const textOf = async (bytes: Promise<Uint8Array>): Promise<string> => Buffer.from(await bytes).toString();

  test.each(['a/b/plain', 'a b/100%25 +=?#&é😀'])('the file %s is read as it was written', async (name) => {
    const prefix = newPrefix();
    await storage.write(`${prefix}/${name}`, Buffer.from('0123456789').subarray(2));
    expect(await textOf(storage.read(`${prefix}/${name}`))).toBe('23456789');
    expect(await listed(storage, prefix)).toMatchObject([{ path: `${prefix}/${name}`, sizeBytes: 8 }]);
    await storage.delete([`${prefix}/${name}`]);
    expect(await listed(storage, prefix)).toEqual([]);
  });

  test.each([0, 20_000_001])('a file of %i bytes comes back whole', async (length) => {
    const path = `${newPrefix()}/file`;
    const bytes = createHash('shake128', { outputLength: length }).digest();
    await storage.write(path, bytes);
    expect(hash('sha1', await storage.read(path))).toBe(hash('sha1', bytes));
    await storage.delete([path]);
  });

  test('a range is exact, and one past the end is corrupt', async () => {
    const path = `${newPrefix()}/file`;
    await storage.write(path, Buffer.from('0123456789'));
    expect(await textOf(storage.readRange(path, 0, 1))).toBe('0');
    expect(await textOf(storage.readRange(path, 7, 3))).toBe('789');
    for (const offset of [8, 20])
      await expect(storage.readRange(path, offset, 3)).rejects.toMatchObject({ kind: 'corrupt' });
  });

  test('a missing file is not found, and deleting it is no error', async () => {
    const path = `${newPrefix()}/missing`;
    await expect(storage.read(path)).rejects.toMatchObject({ kind: 'not-found' });
    await expect(storage.readRange(path, 0, 1)).rejects.toMatchObject({ kind: 'not-found' });
    await expect(storage.delete([path])).resolves.toBeUndefined();
    await expect(storage.delete([])).resolves.toBeUndefined();
  });

  test('a listing has one folder at every depth, and not a longer name beside it', async () => {
    const prefix = newPrefix();
    for (const name of ['trades/a', 'trades/b/c', 'trades_1m/a'])
      await storage.write(`${prefix}/${name}`, Buffer.from(name));
    const files = await listed(storage, `${prefix}/trades`);
    expect(files.map(({ path }) => path)).toEqual([`${prefix}/trades/a`, `${prefix}/trades/b/c`]);
    expect(new Date(files[0].modifiedMs).getUTCFullYear()).toBeGreaterThanOrEqual(2024);
    expect(await listed(storage, `${prefix}/trades/`)).toEqual(files);
    expect(await listed(storage, `${prefix}/trade`)).toEqual([]);
  });

  test('two spellings of a path name one file', async () => {
    const prefix = newPrefix();
    await storage.write(respell(`${prefix}/file`), Buffer.from('x'));
    expect(await textOf(storage.read(`${prefix}/file`))).toBe('x');
    expect(await listed(storage, respell(prefix))).toMatchObject([{ path: respell(`${prefix}/file`) }]);
  });

  test("another storage's path is refused", async () => {
    await expect(storage.write('gs://bucket/file', Buffer.from('x'))).rejects.toThrow('Check warehouse');
  });
}
