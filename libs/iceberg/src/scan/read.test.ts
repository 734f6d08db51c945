import fc from 'fast-check';
import { rowsOf } from '../columns/read';
import { Table } from '../table';
import { NAME, newFolder, tableIn } from '../testing/folders';
import { RecordingStorage } from '../testing/recording-storage';
import {
  append,
  FIELDS,
  FIRST_DAY,
  MICROS_PER_DAY,
  readIds,
  readRows,
  row,
  rows,
  Spec,
} from '../testing/sample';
import { planFiles } from './plan';
import { scanTable } from './read';

const onDay = (day) => ({ time: (FIRST_DAY + day) * MICROS_PER_DAY });

function withMetadata(table, changes) {
  return new Table(table.warehouse, NAME, {
    location: table.location,
    metadata: { ...table.metadata, ...changes },
  });
}

test('a filtered scan equals a full scan filtered afterwards, over several partition specs', async () => {
  const values = {
    id: fc.integer({ min: 0, max: 60 }),
    symbol: fc.constantFrom('BTC', 'ETH', '\uffff', '😀'),
    time: fc
      .tuple(fc.integer({ min: -1, max: 1 }), fc.integer({ min: -1, max: 1 }))
      .map(([day, micros]) => day * MICROS_PER_DAY + micros),
    price: fc.constantFrom(-129n, -1n, 0n, 127n, 128n, 255n, 256n, 10n ** 23n),
    note: fc.constantFrom('', 'a', `${'x'.repeat(16)}a`, `${'x'.repeat(16)}b`, `${'x'.repeat(15)}😀z`),
  };
  const anyRow = fc.record({ ...values, price: fc.option(values.price), note: fc.option(values.note) });
  const all = fc.sample(anyRow, { seed: 5, numRuns: 48 }).map((some, id) => row(id, { ...some, id }));
  let table = await tableIn(newFolder(), { batchCacheBytes: 1e7 });
  for (let at = 0; at < all.length; at += 4) table = await append(table, all.slice(at, at + 4), (at / 4) % 3);
  expect(await readRows(table)).toEqual(all);

  const condition = (value) =>
    fc.oneof(fc.array(value, { maxLength: 3 }), fc.record({ min: value, max: value }, { requiredKeys: [] }));
  const anyFilter = fc.record(
    Object.fromEntries(
      Object.entries(values).map(([name, value]) => [
        name,
        fc.option(condition(value), { nil: undefined, freq: 2 }),
      ]),
    ),
    { requiredKeys: [] },
  );
  const atMost = (a, b) => (typeof a === 'string' ? Buffer.from(a).compare(Buffer.from(b)) <= 0 : a <= b);
  const passes = (value, wanted) =>
    Array.isArray(wanted)
      ? wanted.includes(value)
      : value !== null && atMost(wanted.min ?? value, value) && atMost(value, wanted.max ?? value);
  await fc.assert(
    fc.asyncProperty(anyFilter, async (filter) => {
      const expected = all.filter((each) =>
        Object.entries(filter).every(([name, wanted]) => wanted === undefined || passes(each[name], wanted)),
      );
      expect(await readRows(table, filter)).toEqual(expected);
    }),
    { seed: 6, numRuns: 200 },
  );
});

describe('pruning', () => {
  const root = newFolder();
  beforeAll(async () => {
    let table = await tableIn(root);
    table = await append(table, [row(1, onDay(0)), row(2, { ...onDay(0), symbol: 'ETH' })]);
    table = await append(table, [row(3, { ...onDay(1), note: 'n' })]);
    await append(table, [row(4, onDay(2)), row(5, { ...onDay(2), symbol: 'ETH' })], Spec.day);
  });

  test.each([
    ['a day', { time: { min: onDay(1).time, max: onDay(2).time - 1 } }, [3], 1, 1],
    ['a partition of one spec and the bounds of another', { symbol: ['ETH'] }, [2, 5], 2, 2],
    ['decimal bounds', { price: { min: row(4).price } }, [4, 5], 3, 1],
    ['null counts', { note: {} }, [3], 3, 1],
  ])('by %s opens only what may match', async (_, filter, ids, manifestCount, fileCount) => {
    const storage = new RecordingStorage();
    expect(await readIds(await tableIn(root, { storage }), filter)).toEqual(ids);
    expect(storage.reads.filter((path) => path.endsWith('-m0.avro'))).toHaveLength(manifestCount);
    expect(storage.reads.filter((path) => path.endsWith('.parquet'))).toHaveLength(fileCount);
  });

  test('by sequence number leaves older manifests unopened', async () => {
    const storage = new RecordingStorage();
    const tasks = await planFiles(await tableIn(root, { storage }), { afterSequenceNumber: 1 });
    expect(tasks.map(({ sequenceNumber }) => sequenceNumber)).toEqual([2, 3]);
    expect(storage.reads.filter((path) => path.endsWith('-m0.avro'))).toHaveLength(2);
  });

  test('a scan gives only the columns asked for, though it filters by others', async () => {
    const batches = [];
    for await (const batch of scanTable(await tableIn(root), { columns: ['price'], filter: { id: [5] } }))
      batches.push([batch.length, Object.keys(batch.columns)]);
    expect(batches).toEqual([[1, ['price']]]);
  });

  test('a table is still read after the column of an old partition field was dropped', async () => {
    const table = await tableIn(root);
    const schemas = [{ ...table.schema, fields: FIELDS.filter(({ name }) => name !== 'symbol') }];
    expect(await readIds(withMetadata(table, { schemas }))).toEqual([1, 2, 3, 4, 5]);
  });
});

test('longs beyond 2^53 are filtered exactly', async () => {
  const big = 2n ** 60n;
  const table = await append(await tableIn(newFolder()), [
    row(1),
    row(2, { id: big }),
    row(3, { id: big + 1n }),
  ]);
  expect(await readIds(table, { id: [big + 1n] })).toEqual([big + 1n]);
  expect(await readIds(table, { id: { max: big } })).toEqual([1, big]);
});

test('a batch that was just written is not read back, unless its column has since been replaced', async () => {
  const storage = new RecordingStorage();
  const written = rows([1, 2], { note: 'old' });
  const table = await append(await tableIn(newFolder(), { storage, batchCacheBytes: 1e6 }), written);
  expect(await readRows(table)).toEqual(written);
  expect(storage.reads).toEqual([]);

  const fields = FIELDS.map((field) => (field.name === 'note' ? { ...field, id: 8 } : field));
  const schemas = [table.schema, { ...table.schema, 'schema-id': 1, fields }];
  expect(await readRows(withMetadata(table, { schemas, 'current-schema-id': 1 }))).toEqual(rows([1, 2]));
});

test('kept files are read once, and a later commit is still seen', async () => {
  const root = newFolder();
  const storage = new RecordingStorage();
  const idsFrom = async (table, min) => {
    const ids = [];
    for await (const batch of scanTable(table, { filter: { id: { min } }, keepsFiles: true }))
      ids.push(...rowsOf(batch, FIELDS).map(({ id }) => id));
    return ids;
  };
  const written = await append(await tableIn(root), rows([1, 2, 3]));
  const table = await tableIn(root, { storage });
  expect(await idsFrom(table, 3)).toEqual([3]);
  await append(written, rows([4]));
  expect(await idsFrom(await table.reload(), 2)).toEqual([2, 3, 4]);
  expect(storage.reads.filter((path) => path.endsWith('.parquet'))).toHaveLength(2);
});

test('a manifest too large to keep is read once for each choice of partitions', async () => {
  const root = newFolder();
  const storage = new RecordingStorage();
  const days = Array.from({ length: 64 }, (_, day) => row(day, onDay(day)));
  await append(await tableIn(root), days, Spec.day);
  const table = await tableIn(root, { storage, cachedManifestEntries: 10 });
  for (const day of [5, 9, 5, 9]) expect(await readIds(table, { time: [onDay(day).time] })).toEqual([day]);
  expect(storage.reads.filter((path) => path.endsWith('-m0.avro'))).toHaveLength(2);
});
