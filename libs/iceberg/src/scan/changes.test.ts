import { equalityDeletes, positionDeletes } from '../testing/delete-files';
import { newFolder, tableIn } from '../testing/folders';
import { append, apply, rows, Spec, write } from '../testing/sample';
import { changedFiles } from './changes';

const idOf = (table) => table.snapshot['snapshot-id'];

test('each later snapshot gives the files that it added, removed or deleted from, except a compaction', async () => {
  const root = newFolder();
  const empty = await tableIn(root);
  const [a, b, c] = await write(
    empty,
    ['A', 'B', 'C'].flatMap((symbol, at) => rows([2 * at, 2 * at + 1], { symbol })),
  );
  const [[d], [e]] = [await write(empty, rows([6])), await write(empty, rows([6]))];
  const first = await apply(empty, { add: [a, b, c] });
  let table = await apply(first, { add: [d], remove: [a], summary: { by: 'us' } });
  table = await apply(table, { add: [e], remove: [d], summary: { operation: 'replace' } });
  table = await apply(table, { add: [await positionDeletes(table, [b, 0])] });
  await apply(table, {
    add: [await equalityDeletes(table, { spec_id: Spec.none, partition: [] }, [{ id: 5 }])],
  });

  table = await tableIn(root);
  expect(await changedFiles(table, idOf(first))).toMatchObject([
    { sequenceNumber: 2, summary: { by: 'us' }, added: [d], removed: [a], withNewDeletes: [] },
    { sequenceNumber: 4, summary: { operation: 'delete' }, added: [], removed: [], withNewDeletes: [b] },
    { snapshotId: idOf(table), added: [], removed: [], withNewDeletes: [c] },
  ]);
  expect((await changedFiles(table, undefined))[0].added).toMatchObject([a, b, c]);
  expect(await changedFiles(table, idOf(table))).toEqual([]);
  expect(await changedFiles(empty, undefined)).toEqual([]);
});

test('merging manifests is no change', async () => {
  let table = await tableIn(newFolder());
  for (let id = 0; id < 10; id++) table = await append(table, rows([id]));
  const changes = await changedFiles(table, undefined);
  expect(changes.map(({ added, removed }) => [added.length, removed.length])).toEqual(Array(10).fill([1, 0]));
});

test('history is known while every snapshot after the given one is there', async () => {
  const root = newFolder();
  const first = await apply(await tableIn(root), {
    properties: { 'history.expire.min-snapshots-to-keep': '1' },
  });
  const second = await append(first, rows([1]));
  const third = await append(second, rows([2]));
  expect(await changedFiles(third, idOf(second))).toHaveLength(1);
  for (const since of [idOf(first), undefined, 12345])
    expect(await changedFiles(third, since)).toBeUndefined();

  const loaded = await tableIn(root);
  await loaded.warehouse.storage.delete([loaded.snapshot['manifest-list']]);
  expect(await changedFiles(loaded, idOf(second))).toBeUndefined();
});
