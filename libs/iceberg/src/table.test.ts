import { cpSync, readdirSync, readFileSync, renameSync, rmSync, statSync } from 'node:fs';
import { planFiles } from './scan/plan';
import { positionDeletes } from './testing/delete-files';
import { newFolder, tableIn } from './testing/folders';
import { RecordingStorage } from './testing/recording-storage';
import { append, apply, readIds, rows } from './testing/sample';

function contentsOf(root) {
  const paths = readdirSync(root, { recursive: true }).map((name) => `${root}/${name}`);
  return paths.filter((path) => statSync(path).isFile()).map((path) => [path, readFileSync(path, 'hex')]);
}

async function original() {
  const root = newFolder();
  await append(await append(await tableIn(root), rows([1])), rows([2]));
  return root;
}

test('paths are stored as they are, with a space and a percent sign', async () => {
  const root = await original();
  const table = await tableIn(root);
  const [{ file }] = await planFiles(table);
  expect(root).toContain('ice berg%20');
  expect(file.file_path.startsWith(`${root}/market/trades/data/`)).toBe(true);
  expect(statSync(file.file_path).size).toBe(file.file_size_in_bytes);
  expect(table.isRelocated).toBe(false);
});

test("a copy never reads or touches the original's files", async () => {
  const [root, copy, storage] = [await original(), newFolder(), new RecordingStorage()];
  cpSync(root, copy, { recursive: true });
  const before = contentsOf(root);
  let table = await tableIn(copy, { storage });
  expect(table.isRelocated).toBe(true);
  expect(await readIds(table)).toEqual([1, 2]);

  table = await append(await apply(table, { remove: [(await planFiles(table))[0].file] }), rows([3]));
  expect(table.isRelocated).toBe(false);
  expect(await readIds(await tableIn(copy, { storage }))).toEqual([2, 3]);
  expect([...storage.reads, ...storage.writes].filter((path) => !path.startsWith(copy))).toEqual([]);
  expect(JSON.stringify(table.metadata)).not.toContain(root);
  expect(contentsOf(root)).toEqual(before);
});

test('deleted rows stay deleted in a copy, before and after it is first written to', async () => {
  const [root, copy, storage] = [newFolder(), newFolder(), new RecordingStorage()];
  let table = await append(await append(await tableIn(root), rows([1, 2, 3])), rows([4, 5]));
  const [a, b] = (await planFiles(table)).map(({ file }) => file);
  await apply(table, {
    add: [await positionDeletes(table, [a, 0]), await positionDeletes(table, [a, 1], [b, 0])],
  });
  cpSync(root, copy, { recursive: true });
  rmSync(root, { recursive: true });

  table = await tableIn(copy, { storage });
  expect(await readIds(table)).toEqual([3, 5]);
  await apply(table, {});
  table = await tableIn(copy, { storage });
  expect(await readIds(table)).toEqual([3, 5]);
  expect((await planFiles(table)).map(({ deletes }) => deletes.length)).toEqual([2, 1]);
});

test('a table that was moved twice is read and written where it is', async () => {
  const [root, first, second] = [await original(), newFolder(), newFolder()];
  renameSync(`${root}/market`, `${first}/market`);
  await append(await tableIn(first), rows([3]));
  renameSync(`${first}/market`, `${second}/market`);
  rmSync(first, { recursive: true });
  expect(await readIds(await tableIn(second))).toEqual([1, 2, 3]);
  await append(await tableIn(second), rows([4]));
  expect(await readIds(await tableIn(second))).toEqual([1, 2, 3, 4]);
});
