import { cpSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { catalogContract } from '../testing/catalog-contract';
import { NAME, newFolder, warehouseIn } from '../testing/folders';
import { CREATION } from '../testing/sample';
import { FileCatalog } from './file';

const set = (updates) => [{ action: 'set-properties', updates }];

async function setUp() {
  const root = newFolder();
  const catalog = new FileCatalog(root, Date.now);
  const { location } = await catalog.createTable(NAME, CREATION);
  return { root, catalog, folder: `${location}/metadata` };
}

const shared = newFolder();
catalogContract(() => warehouseIn(shared));

test('a table is laid out as the Hadoop catalog expects', async () => {
  const { catalog, folder } = await setUp();
  await catalog.commitTable(NAME, [], set({ a: '1' }));
  expect(readdirSync(folder).sort()).toEqual(['v1.metadata.json', 'v2.metadata.json', 'version-hint.text']);
  expect(readFileSync(`${folder}/version-hint.text`, 'utf8')).toBe('2');
});

test.each(['1', '99', 'nonsense'])('a version hint of %s misleads nobody', async (hint) => {
  const { catalog, folder } = await setUp();
  await catalog.commitTable(NAME, [], set({ a: '1' }));
  writeFileSync(`${folder}/version-hint.text`, hint);
  expect((await catalog.loadTable(NAME)).metadata.properties.a).toBe('1');
});

test('a stale writer does not win a version whose file was deleted long ago', async () => {
  const { catalog, folder } = await setUp();
  const [past, future] = [newFolder(), `${newFolder()}/metadata`];
  cpSync(folder, past, { recursive: true });
  for (let count = 1; count <= 55; count++)
    await catalog.commitTable(NAME, [], set({ count: String(count) }));
  expect(readdirSync(folder)).toHaveLength(51);
  renameSync(folder, future);
  renameSync(past, folder);

  // The update is read after the base version and before the link, so the 55 commits happen in that stall.
  const stalling = {
    action: 'set-properties',
    get updates() {
      rmSync(folder, { recursive: true });
      renameSync(future, folder);
      return { count: 'stale' };
    },
  };
  await expect(catalog.commitTable(NAME, [], [stalling])).rejects.toMatchObject({ kind: 'commit-unknown' });
  expect((await catalog.loadTable(NAME)).metadata.properties.count).toBe('55');
  expect(readdirSync(folder)).not.toContain('v2.metadata.json');
});

test.each([
  ['corrupt', '{"format-version":'],
  ['corrupt', '{}'],
  ['unsupported', '{"format-version":3,"location":"x"}'],
])('metadata is %s when it reads %s', async (kind, text) => {
  const { catalog, folder } = await setUp();
  writeFileSync(`${folder}/v2.metadata.json`, text);
  await expect(catalog.loadTable(NAME)).rejects.toMatchObject({ kind });
});
