import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { manifestsOf, planFiles } from '../scan/plan';
import { decodeManifest, encodeManifest, Status } from '../spec/manifest';
import { newFolder, tableIn } from '../testing/folders';
import { append, apply, readIds, rows, Spec, write } from '../testing/sample';
import { manifestsToRewrite } from './manifest-layout';

async function storedEntries(table) {
  return (await manifestsOf(table)).flatMap((each) => decodeManifest(readFileSync(each.manifest_path), each));
}

test('new entries leave their sequence numbers to be inherited', async () => {
  const table = await append(await append(await tableIn(newFolder()), rows([1])), rows([2]));
  const inherited = { status: Status.added, sequence_number: null, file_sequence_number: null };
  expect(await storedEntries(table)).toMatchObject([inherited, inherited]);
  expect((await planFiles(table)).map(({ sequenceNumber }) => sequenceNumber)).toEqual([1, 2]);
});

test('an overwrite rewrites the manifest, and the files that stay keep their numbers and statistics', async () => {
  const root = newFolder();
  const empty = await tableIn(root);
  const [kept, gone] = await write(empty, [...rows([1]), ...rows([2, 3], { symbol: 'ETH' })]);
  const foreign = { ...kept, column_sizes: [{ key: 1, value: 9 }], split_offsets: [4], sort_order_id: 0 };
  const first = await apply(empty, { add: [foreign, gone] });
  const table = await apply(await tableIn(root), { remove: [gone], add: await write(first, rows([4])) });

  expect(await readIds(await tableIn(root))).toEqual([1, 4]);
  expect(await readIds(first)).toEqual([1, 2, 3]);
  const numbers = { sequence_number: 1, file_sequence_number: 1 };
  expect((await storedEntries(table)).slice(1)).toMatchObject([
    { ...numbers, status: Status.existing, snapshot_id: first.snapshot['snapshot-id'], data_file: foreign },
    { ...numbers, status: Status.deleted, snapshot_id: table.snapshot['snapshot-id'] },
  ]);
  expect((await manifestsOf(table))[1]).toMatchObject({ sequence_number: 2, min_sequence_number: 1 });
  expect(table.snapshot.summary).toMatchObject({
    operation: 'overwrite',
    'deleted-records': '2',
    'total-records': '2',
    'total-data-files': '2',
  });
});

test('a carried entry keeps a sequence number of 0', async () => {
  const root = newFolder();
  const first = await append(await tableIn(root), [...rows([1]), ...rows([2], { symbol: 'ETH' })]);
  const entries = (await storedEntries(first)).map((entry) => ({
    ...entry,
    sequence_number: 0,
    file_sequence_number: 0,
  }));
  const [{ manifest_path: path }] = await manifestsOf(first);
  await first.warehouse.storage.delete([path]);
  await first.warehouse.storage.write(path, encodeManifest(entries, first.spec(0), first.schema));

  await apply(await tableIn(root), { remove: [entries[1].data_file] });
  const table = await tableIn(root);
  expect(await planFiles(table)).toMatchObject([{ sequenceNumber: 0 }]);
  expect(await manifestsOf(table)).toMatchObject([{ min_sequence_number: 0 }]);
});

test('manifests stay few over many commits, and list just the live files with their numbers', async () => {
  const root = newFolder();
  let table = await tableIn(root);
  const models = [...(await write(table, rows([1]))), ...(await write(table, rows([1]), Spec.day))];
  const live = new Map();
  let mostManifests = 0;
  const steps = fc.sample(fc.tuple(fc.nat(1), fc.nat(500)), { seed: 7, numRuns: 120, unbiased: true });
  for (const [step, [model, victim]] of steps.entries()) {
    const file = { ...models[model], file_path: `${table.location}/data/${step}.parquet` };
    const remove = [...live.keys()].slice(victim, victim + 1);
    table = await apply(table, { add: [file], remove });
    live.set(file, step + 1).delete(remove[0]);
    mostManifests = Math.max(mostManifests, (await manifestsOf(table)).length);
  }
  expect(mostManifests).toBeLessThanOrEqual(32);
  expect(table.metadata.snapshots).toHaveLength(100);
  const tasks = await planFiles(await tableIn(root));
  expect(tasks).toMatchObject(Array.from(live, ([file, sequenceNumber]) => ({ file, sequenceNumber })));
});

test('a rewrite sorts small and oversized manifests into full ones of neighbouring partitions', async () => {
  let table = await tableIn(newFolder());
  const [file] = await write(table, rows([1]), Spec.day);
  const onDay = (day) => ({ ...file, file_path: `${file.file_path}-${day}`, partition: [day] });
  const days = Array.from({ length: 1100 }, (_, at) => (at * 13) % 1100);
  for (const some of [days.slice(0, 1090), days.slice(1090, 1095), days.slice(1095)])
    table = await apply(table, { add: some.map(onDay) });
  const before = await planFiles(table);
  table = await apply(table, { rewritesManifests: true });
  const ranges = (await manifestsOf(table)).map(({ partitions: [{ lower_bound, upper_bound }] }) => [
    lower_bound.readInt32LE(),
    upper_bound.readInt32LE(),
  ]);
  expect(ranges).toEqual([
    [0, 511],
    [512, 1023],
    [1024, 1099],
  ]);
  const numbered = (tasks) => new Map(tasks.map((task) => [task.file.file_path, task.sequenceNumber]));
  expect(numbered(await planFiles(table))).toEqual(numbered(before));
  expect(manifestsToRewrite(table, await manifestsOf(table))).toEqual([]);
});
