import fc from 'fast-check';
import { rowsOf } from '../columns/read';
import { planFiles } from '../scan/plan';
import { readFile } from '../scan/read';
import { positionDeletes } from '../testing/delete-files';
import { newFolder, tableIn } from '../testing/folders';
import { apply, CREATION, FIELDS, readIds, row, rows, Spec, write } from '../testing/sample';
import { MemoryCatalog, memoryCodec, MemoryStorage } from '../memory';
import { Warehouse } from '../table';
import { danglingDeletes } from './dangling-deletes';
import { rewriteFiles } from './rewrite-files';

const WHOLE = { into: { spec_id: Spec.none, partition: [] }, fileBytes: 1 << 30 };

async function rowsIn(table, file) {
  const all = [];
  for await (const batch of readFile(table, { file, deletes: [] })) all.push(...rowsOf(batch, FIELDS));
  return all;
}

async function withFiles(table, files) {
  return apply(table, {
    add: (await Promise.all(files.map((some) => write(table, some, Spec.none)))).flat(),
  });
}

const byKey = (a, b) => Buffer.compare(Buffer.from(a.note ?? ''), Buffer.from(b.note ?? '')) || a.id - b.id;

test('any rows come out sorted, whatever the size of a row group', async () => {
  const anyRow = fc.record({
    id: fc.integer({ min: -5, max: 40 }),
    note: fc.constantFrom(null, 'a', 'b', 'é', '😀', '～'),
  });
  const anyFiles = fc.array(fc.array(anyRow, { minLength: 1, maxLength: 60, size: 'max' }), {
    minLength: 1,
    maxLength: 5,
  });
  await fc.assert(
    fc.asyncProperty(anyFiles, fc.integer({ min: 1, max: 70 }), async (files, rowGroupRows) => {
      const catalog = new MemoryCatalog('/lake', Date.now, () => 'uuid');
      const warehouse = new Warehouse({
        catalog,
        storage: new MemoryStorage(Date.now),
        codec: memoryCodec(),
        nowMs: Date.now,
      });
      const given = files.map((some) => some.map(({ id, note }) => row(id, { note })));
      const table = await withFiles(
        await warehouse.findOrCreate({ namespace: 'a', name: 'b' }, CREATION),
        given,
      );
      const written = await rewriteFiles(table, {
        ...WHOLE,
        tasks: await planFiles(table),
        sortBy: ['note', 'id'],
        rowGroupRows,
      });
      expect(written).toHaveLength(1);
      expect(await rowsIn(table, written[0])).toEqual(given.flat().sort(byKey));
    }),
    { seed: 1, numRuns: 60 },
  );
});

test('rows pass through Parquet while they wait to be merged, and a large file is cut into sorted ones', async () => {
  const given = Array.from({ length: 120 }, (_, at) => row((at * 77) % 120, { tags: at % 2 ? ['x'] : [] }));
  const table = await withFiles(await tableIn(newFolder()), [given]);
  const tasks = await planFiles(table);
  const fileBytes = tasks[0].file.file_size_in_bytes / 2;
  const written = await rewriteFiles(table, { ...WHOLE, tasks, sortBy: ['id'], fileBytes, rowGroupRows: 20 });
  expect(written.map((file) => file.record_count)).toEqual([60, 60]);
  expect(await rowsIn(table, written[0])).toEqual(given.slice(0, 60).sort(byKey));
  expect(await rowsIn(table, written[1])).toEqual(given.slice(60).sort(byKey));
});

test('it gives way at each batch that it reads, parks, takes back and writes', async () => {
  const table = await withFiles(await tableIn(newFolder()), [rows([5, 1]), rows([4, 2]), rows([3, 0])]);
  const rewrite = { ...WHOLE, tasks: await planFiles(table), rowGroupRows: 2 };
  const timesGivenWay = async (sortBy) => {
    const giveWay = jest.fn(async () => undefined);
    await rewriteFiles(table, { ...rewrite, sortBy, giveWay });
    return giveWay.mock.calls.length;
  };
  expect(await timesGivenWay([])).toBe(3 + 3);
  expect(await timesGivenWay(['id'])).toBeGreaterThanOrEqual(3 + 2 + 2 + 3);
});

test('deleted rows are left out, and a delete file that is then about nothing is found', async () => {
  let table = await withFiles(await tableIn(newFolder()), [rows([3, 1]), rows([2, 0])]);
  const [first, second] = (await planFiles(table)).map(({ file }) => file);
  const deletes = await positionDeletes(table, [first, 0], [second, 1]);
  table = await apply(table, { add: [deletes] });
  expect(await danglingDeletes(table)).toEqual([]);
  const add = await rewriteFiles(table, { ...WHOLE, tasks: await planFiles(table), sortBy: [] });
  table = await apply(table, { add, remove: [first, second] });
  expect(await readIds(table)).toEqual([1, 2]);
  expect((await danglingDeletes(table)).map((file) => file.file_path)).toEqual([deletes.file_path]);
});

test('a reader that has passed the old files is not given the new one', async () => {
  const table = await withFiles(await tableIn(newFolder()), [rows([1]), rows([2])]);
  const tasks = await planFiles(table);
  const add = await rewriteFiles(table, { ...WHOLE, tasks, sortBy: [] });
  // A rival's commit makes this one take a second attempt.
  await apply(table, {});
  const dataSequenceNumbers = new Map([[add[0].file_path, 1]]);
  const compacted = await apply(table, { add, remove: tasks.map(({ file }) => file), dataSequenceNumbers });
  expect(await planFiles(compacted, { afterSequenceNumber: 1 })).toEqual([]);
  expect(await planFiles(compacted, { afterSequenceNumber: 0 })).toHaveLength(1);
});
