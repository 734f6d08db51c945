import { Table } from '../table';
import { equalityDeletes, positionDeletes } from '../testing/delete-files';
import { NAME, newFolder, tableIn } from '../testing/folders';
import { append, apply, FIELDS, readIds, row, rows, Spec, write } from '../testing/sample';
import { manifestsOf, planFiles } from './plan';
import { liveRowCount, scanTable } from './read';

const EVERYWHERE = { spec_id: Spec.none, partition: [] };

/** Ids 1 to 4 in one partition, and 5 and 6 in another. */
async function setUp(options) {
  const root = newFolder();
  const empty = await tableIn(root, options);
  const [btc, eth] = await write(empty, [
    ...rows([1, 2, 3]),
    row(4, { note: '' }),
    ...rows([5, 6], { symbol: 'ETH' }),
  ]);
  return { root, btc, eth, table: await apply(empty, { add: [btc, eth] }) };
}

async function liveCounts(table) {
  return Promise.all((await planFiles(table)).map((task) => liveRowCount(table, task)));
}

describe.each([
  ['files', 0],
  ['the batch cache', 1e6],
])('over %s', (_, batchCacheBytes) => {
  test('position deletes take their rows once, before the filter', async () => {
    const { table: base, btc } = await setUp({ batchCacheBytes });
    const add = [await positionDeletes(base, [btc, 0], [btc, 2]), await positionDeletes(base, [btc, 2])];
    const table = await apply(base, { add });
    expect(await readIds(table)).toEqual([2, 4, 5, 6]);
    expect(await readIds(table, { id: { min: 2, max: 4 } })).toEqual([2, 4]);
    expect(await liveCounts(table)).toEqual([2, 2]);
    expect(await readIds(base)).toEqual([1, 2, 3, 4, 5, 6]);
  });

  test('equality deletes compare every column they name, asked for or not, and null equals only null', async () => {
    const { table: base } = await setUp({ batchCacheBytes });
    const keys = [2, 4, 6].map((id) => ({ price: row(id).price, note: null }));
    const table = await apply(base, { add: [await equalityDeletes(base, EVERYWHERE, keys)] });
    expect(await readIds(table)).toEqual([1, 3, 4, 5]);
    expect(await liveCounts(table)).toEqual([3, 1]);
    const shapes = [];
    for await (const { length, columns } of scanTable(table, { columns: ['id'] }))
      shapes.push([length, ...Object.keys(columns)]);
    expect(shapes).toEqual([
      [3, 'id'],
      [1, 'id'],
    ]);
  });
});

test('a commit can delete its own rows by position, but not by value, and no later ones', async () => {
  const empty = await tableIn(newFolder());
  const [file] = await write(empty, rows([1, 2, 3]));
  const deletes = [
    await positionDeletes(empty, [file, 0]),
    await equalityDeletes(empty, file, [{ id: 2 }, { id: 4 }]),
  ];
  const table = await append(await apply(empty, { add: [file, ...deletes] }), rows([4]));
  expect(await readIds(table)).toEqual([2, 3, 4]);
});

test('equality deletes in a partition stay within that partition and its spec', async () => {
  const { table: first, btc } = await setUp();
  const base = await append(first, rows([7]), Spec.day);
  const table = await apply(base, {
    add: [await equalityDeletes(base, btc, [{ id: 1 }, { id: 5 }, { id: 7 }])],
  });
  expect(await readIds(table)).toEqual([2, 3, 4, 5, 6, 7]);
});

test('equality deletes still apply after their column was dropped', async () => {
  const { table: base } = await setUp();
  const { metadata, location, warehouse } = await apply(base, {
    add: [await equalityDeletes(base, EVERYWHERE, [{ note: '' }])],
  });
  const schemas = [
    base.schema,
    { ...base.schema, 'schema-id': 1, fields: FIELDS.filter(({ name }) => name !== 'note') },
  ];
  const table = new Table(warehouse, NAME, {
    location,
    metadata: { ...metadata, schemas, 'current-schema-id': 1 },
  });
  expect(await readIds(table)).toEqual([1, 2, 3, 5, 6]);
});

test("a task's key changes with its delete files and with nothing else", async () => {
  const { table: base, btc, eth } = await setUp();
  const keys = async (table, options) => (await planFiles(table, options)).map(({ key }) => key);
  const once = await apply(base, { add: [await positionDeletes(base, [btc, 0])] });
  const twice = await apply(once, { add: [await equalityDeletes(base, EVERYWHERE, [{ id: 2 }])] });
  const all = await Promise.all([base, once, twice].map((table) => keys(table)));
  expect(new Set(all.map(([first]) => first)).size).toBe(3);
  expect(all.map(([, second]) => second)).toEqual(Array(3).fill(eth.file_path));
  expect(await keys(await apply(twice, {}), { filter: { id: [4] } })).toEqual([all[2][0]]);
});

test('files after a sequence number come with their delete files', async () => {
  const { table: base } = await setUp();
  const [file] = await write(base, rows([7, 8, 9]));
  const own = await positionDeletes(base, [file, 0]);
  const later = await equalityDeletes(base, EVERYWHERE, [{ id: 8 }]);
  const table = await apply(await apply(base, { add: [file, own] }), { add: [later] });
  expect(await planFiles(table, { afterSequenceNumber: 1 })).toMatchObject([{ file, deletes: [own, later] }]);
});

describe('replacing a file', () => {
  test.each([
    ['position', (table, btc) => positionDeletes(table, [btc, 0])],
    ['equality', (table) => equalityDeletes(table, EVERYWHERE, [{ id: 1 }])],
  ])('is a conflict when a %s delete has arrived for it, but not for another', async (_, deleteFrom) => {
    const { table: base, btc, eth } = await setUp();
    await apply(base, { add: [await deleteFrom(base, btc)] });
    const add = await write(base, rows([1, 2, 3, 4]));
    await expect(apply(base, { remove: [btc], add })).rejects.toMatchObject({ kind: 'conflict' });
    expect(await readIds(await apply(base, { remove: [eth] }))).toEqual([2, 3, 4]);
  });

  test('takes along the delete files that were only about it', async () => {
    const { root, table: first, btc } = await setUp();
    const [other] = await write(first, rows([7, 8]));
    const add = [
      other,
      await positionDeletes(first, [btc, 0]),
      await positionDeletes(first, [btc, 1], [other, 0]),
    ];
    const table = await apply(await apply(first, { add }), {
      remove: [btc],
      add: await write(first, rows([3, 4])),
    });
    expect(await readIds(await tableIn(root))).toEqual([3, 4, 5, 6, 8]);
    expect(table.snapshot.summary).toMatchObject({
      'removed-delete-files': '1',
      'total-delete-files': '1',
      'total-position-deletes': '2',
      'total-records': '6',
    });
  });
});

test('merged delete manifests keep their sequence numbers, and stay apart from data', async () => {
  const root = newFolder();
  let table = await tableIn(root);
  for (let id = 1; id <= 10; id++) {
    const [file] = await write(table, [row(id, { note: 'latest' }), row(100 + id)]);
    table = await apply(table, { add: [file, await equalityDeletes(table, file, [{ note: 'latest' }])] });
  }
  table = await tableIn(root);
  expect((await manifestsOf(table)).map(({ content }) => content).sort()).toEqual([0, 0, 0, 1, 1, 1]);
  expect(await readIds(table, { note: ['latest'] })).toEqual([10]);
  expect((await planFiles(table)).map(({ deletes }) => deletes.length)).toEqual([
    9, 8, 7, 6, 5, 4, 3, 2, 1, 0,
  ]);
});
