import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  rmSync,
  statSync,
  truncateSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { dirname } from 'node:path';
import { manifestsOf, planFiles } from '../scan/plan';
import { newFolder, tableIn } from '../testing/folders';
import { RecordingStorage } from '../testing/recording-storage';
import { append, apply, readIds, rows, write } from '../testing/sample';
import { commit } from '../transaction/commit';
import { KEPT_SNAPSHOTS_PROPERTY } from '../transaction/snapshot';
import { deleteGarbage, findGarbage } from './sweep';

const HOUR_MS = 3_600_000;
const RULES = { graceMs: HOUR_MS, orphanAgeMs: 72 * HOUR_MS, alsoNeeded: () => [] };

const filesUnder = (folder) =>
  readdirSync(folder, { recursive: true })
    .map((name) => `${folder}/${name}`)
    .filter((path) => statSync(path).isFile());

/** As if that much time had passed. */
function age(root, hours) {
  for (const path of filesUnder(root)) {
    const seconds = (statSync(path).mtimeMs - hours * HOUR_MS) / 1000;
    utimesSync(path, seconds, seconds);
  }
}

function plant(path) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, 'x');
  return path;
}

async function sweep(table, rules = RULES) {
  const garbage = await findGarbage(table, rules);
  await deleteGarbage(table, garbage);
  return garbage;
}

async function setUp(options) {
  const root = newFolder();
  const table = await apply(await tableIn(root, options), { properties: { [KEPT_SNAPSHOTS_PROPERTY]: '2' } });
  return { root, table: await append(table, rows([1])) };
}

/** Puts a file with one new row in place of all the others, and lets their snapshots expire. */
async function replaceAll(table, id) {
  const remove = (await planFiles(table)).map(({ file }) => file);
  return apply(await apply(table, { add: await write(table, rows([id])), remove }), {});
}

test('an old file stays for an hour after its last snapshot has expired, and then all that is left of it goes', async () => {
  const { root, table } = await setUp();
  const [{ file }] = await planFiles(table);
  age(root, 100);
  const query = await tableIn(root);
  const later = await replaceAll(table, 2);
  age(root, 0.9);
  await sweep(later);
  expect(await readIds(query)).toEqual([1]);
  age(root, 0.2);
  const { expired, orphans } = await sweep(later);
  expect([expired.some(({ path }) => path === file.file_path), orphans]).toEqual([true, []]);
  expect(filesUnder(`${table.location}/data`)).toHaveLength(1);
  const kept = (await Promise.all(later.metadata.snapshots.map((each) => manifestsOf(later, each)))).flat();
  expect(filesUnder(`${table.location}/metadata/manifests`).sort()).toEqual(
    [
      ...new Set(kept.map((each) => each.manifest_path)),
      ...later.metadata.snapshots.map((each) => each['manifest-list']),
    ].sort(),
  );
  expect(await readIds(await tableIn(root))).toEqual([2]);
});

test('the files of a commit that failed may yet be committed, so they stay for three days', async () => {
  const { root, table } = await setUp();
  const add = await write(table, rows([7]));
  const later = await apply(table, {});
  await commit(table, (current) => (current === table ? { add } : undefined));
  await replaceAll(later, 2);
  age(root, 71);
  await sweep(table);
  expect(existsSync(add[0].file_path)).toBe(true);
  age(root, 2);
  expect((await sweep(table)).orphans.map(({ path }) => path)).toContain(add[0].file_path);
  expect(existsSync(add[0].file_path)).toBe(false);
});

test('a writer that has stalled for half a day does not commit its files', async () => {
  let nowMs = Date.now();
  const { table } = await setUp({ nowMs: () => nowMs });
  const add = await write(table, rows([7]));
  nowMs += 13 * HOUR_MS;
  await expect(apply(table, { add })).rejects.toMatchObject({ kind: 'conflict' });
});

test('tagged snapshots, statistics, other spellings of a path, other tables and named files stay', async () => {
  const { root, table } = await setUp();
  const tagged = table.snapshot;
  const statistics = plant(`${table.location}/metadata/a.stats`);
  const named = plant(`${table.location}/metadata/ids/a.json`);
  const others = [plant(`${table.location}_1m/data/a.parquet`), plant(`${table.location}/notes.txt`)];
  const orphan = plant(`${table.location}/data/day=1/b.parquet`);
  let later = await replaceAll(await apply(table, { tags: { before: tagged['snapshot-id'] } }), 2);
  const [respelled] = await write(later, rows([3]));
  later = await apply(later, { add: [{ ...respelled, file_path: `file://${respelled.file_path}` }] });
  const metadata = { ...later.metadata, statistics: [{ 'statistics-path': `file:${statistics}` }] };
  writeFileSync(`${table.location}/metadata/v99.metadata.json`, JSON.stringify(metadata));
  age(root, 100);
  await sweep(later, { ...RULES, alsoNeeded: () => [named] });
  expect(
    [statistics, named, ...others, `${table.location}/metadata/version-hint.text`].filter(
      (path) => !existsSync(path),
    ),
  ).toEqual([]);
  expect(existsSync(orphan)).toBe(false);
  const reopened = await tableIn(root);
  expect([await readIds(reopened), await readIds(reopened.at(tagged))]).toEqual([[2, 3], [1]]);
});

test.each([
  ['missing', rmSync, 'not-found'],
  ['cut short', (path) => truncateSync(path, statSync(path).size - 20), 'corrupt'],
])('a manifest that is %s stops the sweep before anything is deleted', async (_, damage, kind) => {
  const { root, table } = await setUp();
  const later = await replaceAll(table, 2);
  age(root, 100);
  damage((await manifestsOf(later))[0].manifest_path);
  const before = filesUnder(root);
  await expect(sweep(later)).rejects.toMatchObject({ kind });
  expect(filesUnder(root)).toEqual(before);
});

test('a table with gc.enabled false loses no file', async () => {
  const { root, table } = await setUp();
  await apply(await replaceAll(table, 2), { properties: { 'gc.enabled': 'false' } });
  age(root, 100);
  expect(await sweep(table)).toMatchObject({ expired: [], orphans: [] });
});

test('a copy is swept without touching the original, and keeps its own files of a tag', async () => {
  const { root, table } = await setUp();
  await replaceAll(
    await replaceAll(await apply(table, { tags: { before: table.snapshot['snapshot-id'] } }), 2),
    3,
  );
  const [copy, storage] = [newFolder(), new RecordingStorage()];
  cpSync(root, copy, { recursive: true });
  await apply(await apply(await tableIn(copy, { storage }), {}), {});
  age(copy, 100);
  await sweep(await tableIn(copy, { storage }));
  expect(storage.deletes).not.toEqual([]);
  expect([...storage.reads, ...storage.deletes].filter((path) => !path.startsWith(copy))).toEqual([]);
  rmSync(root, { recursive: true });
  const reopened = await tableIn(copy);
  expect([await readIds(reopened), await readIds(reopened.at(table.snapshot))]).toEqual([[3], [1]]);
});
