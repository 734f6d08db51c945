import {
  batchOf,
  commit,
  concatBatches,
  FileCatalog,
  LocalStorage,
  numbersOf,
  planFiles,
  scanTable,
  Warehouse,
  writeDataFiles,
} from '@tickberg/iceberg';
import { declareTable } from '@tickberg/schema';
import { Random, Scratch } from '@tickberg/testkit';
import { nextBatch } from './batches';
import { foreignChangeMark } from './foreign-change';
import { planIncrement, readIncrement } from './increment';
import { Lakehouse } from './lakehouse';
import { positionIn } from './position';
import { commitStep } from './step';

const scratch = new Scratch();
afterAll(() => scratch.remove());

const TABLE = declareTable('numbers', { value: 'long', writer_id: 'long', batch_no: 'long' }, []);

function newLakehouse() {
  const warehouse = new Warehouse({
    catalog: new FileCatalog(scratch.folder(), Date.now),
    storage: new LocalStorage(),
    nowMs: Date.now,
  });
  return new Lakehouse(warehouse, 'test');
}

async function append(table, writerId, values) {
  const batch = nextBatch(table, writerId);
  const add = await writeDataFiles(
    table,
    batch.stamp(
      batchOf(
        values.map((value) => ({ value })),
        table.schema.fields,
      ),
    ),
  );
  return commitStep(table, { add, state: batch.state });
}

/** As another engine would: every file into one, and every old snapshot gone at the next commit. */
async function compact(table) {
  const batches = [];
  for await (const batch of scanTable(table)) batches.unshift(batch);
  if (batches.length === 0) return table;
  const change = {
    add: await writeDataFiles(table, concatBatches(batches)),
    remove: (await planFiles(table)).map(({ file }) => file),
    summary: { operation: 'replace' },
    properties: { 'history.expire.min-snapshots-to-keep': '1' },
  };
  return commit(table, () => change);
}

test.each([1, 2, 3])(
  'a reader gets each row once, whoever wrote it and whenever it is compacted (seed %d)',
  async (seed) => {
    const random = new Random(seed);
    let table = await newLakehouse().open(TABLE);
    let position = positionIn(table, undefined);
    const [written, read] = [[], []];
    const take = async () => {
      const increment = await planIncrement(table, position, { weigh: () => 0.5 });
      if (increment === undefined) return false;
      read.push(...numbersOf((await readIncrement(increment)).columns.value));
      position = increment.to;
      return increment.hasMore;
    };
    for (let turn = 0; turn < 50; turn++) {
      const action = random.below(10);
      if (action === 0) table = await compact(table);
      else if (action < 3) await take();
      else {
        const values = Array.from({ length: random.below(3) }, (_, index) => written.length + index);
        written.push(...values);
        table = await append(table, random.below(3), values);
      }
    }
    while (await take());
    expect(read.sort((a, b) => a - b)).toEqual(written);
  },
);

test('a writer whose batch number a rival has used is refused, and another writer is not', async () => {
  const stale = await newLakehouse().open(TABLE);
  await append(stale, 1, [1]);
  expect(await append(stale, 1, [2])).toBeUndefined();
  expect(await append(stale, 2, [3])).toBeDefined();
});

test("the mark changes with another engine's delete, not with its compaction, and outlives our commits", async () => {
  const compacted = await compact(
    await append(await append(await newLakehouse().open(TABLE), 1, [1]), 1, [2]),
  );
  expect(foreignChangeMark(compacted)).toBe('');
  const remove = (await planFiles(compacted)).map(({ file }) => file);
  const emptied = await commit(compacted, () => ({ remove }));
  expect(foreignChangeMark(emptied)).not.toBe('');
  expect(foreignChangeMark(await append(emptied, 1, [3]))).toBe(foreignChangeMark(emptied));
});
