import { changedFiles } from './scan/changes';
import { manifestsOf, planFiles } from './scan/plan';
import { liveRowCount } from './scan/read';
import { newName } from './testing/catalog-contract';
import { equalityDeletes } from './testing/delete-files';
import {
  append,
  apply,
  CREATION,
  FIRST_DAY,
  MICROS_PER_DAY,
  readIds,
  readRows,
  row,
  rows,
  Spec,
  write,
} from './testing/sample';
import { stackWarehouse, trino } from './testing/stack';

const NEXT_DAY = { time: (FIRST_DAY + 1) * MICROS_PER_DAY };

async function setUp() {
  const name = newName();
  const sql = `${name.namespace}.trades`;
  return {
    sql,
    system: (table) => `${name.namespace}."trades$${table}"`,
    empty: await stackWarehouse().findOrCreate(name, CREATION),
    load: () => stackWarehouse().load(name),
    trinoIds: async (where = 'true') =>
      (await trino(`SELECT id FROM ${sql} WHERE ${where} ORDER BY id`)).flat(),
  };
}

/** The values of `row(id)`. */
const values = (id) =>
  `(${id}, 'BTC', TIMESTAMP '2024-10-04 00:00:00.${String(id).padStart(6, '0')} UTC', DECIMAL '${id}.000000000001', NULL, ARRAY[])`;

test('Trino reads our values under every spec, and prunes by our bounds without losing a row', async () => {
  const { sql, empty, trinoIds } = await setUp();
  const long = `${'x'.repeat(15)}😀z`;
  let table = await append(empty, [
    row(1, { price: 128n, tags: ['a', 'é'] }),
    row(2, { symbol: 'ETH', price: null }),
  ]);
  table = await append(table, [row(3, { ...NEXT_DAY, price: -129n, note: long })], Spec.day);
  await append(table, [row(4, { price: 10n ** 24n - 1n })], Spec.none);

  expect(
    await trino(`SELECT id, symbol, to_iso8601(time), price, note, tags FROM ${sql} ORDER BY id`),
  ).toEqual([
    [1, 'BTC', '2024-10-04T00:00:00.000001Z', '0.000000000128', null, ['a', 'é']],
    [2, 'ETH', '2024-10-04T00:00:00.000002Z', null, null, []],
    [3, 'BTC', '2024-10-05T00:00:00.000000Z', '-0.000000000129', long, []],
    [4, 'BTC', '2024-10-04T00:00:00.000004Z', '999999999999.999999999999', null, []],
  ]);
  expect(await trinoIds("price = DECIMAL '0.000000000128'")).toEqual([1]);
  expect(await trinoIds('price < 0')).toEqual([3]);
  expect(await trinoIds(`note = '${long}'`)).toEqual([3]);
  expect(await trinoIds("symbol = 'BTC' AND time < TIMESTAMP '2024-10-05 00:00:00 UTC'")).toEqual([1, 4]);
});

test.each(['ZSTD', 'SNAPPY', 'GZIP', 'NONE'])(
  "we read every type in Trino's own table, with codec %s",
  async (codec) => {
    const name = newName();
    await trino(`CREATE SCHEMA ${name.namespace}`);
    await trino(
      `CREATE TABLE ${name.namespace}.trades WITH (partitioning = ARRAY['bucket(id, 2)', 'small', 'hour(zoned)', 'day']) AS
     SELECT * FROM (VALUES
       (BIGINT '1', DECIMAL '-1234567.89', DECIMAL '-1234567890.12345678', DECIMAL '-123456789012345678.12345678901234567890',
        TIMESTAMP '1970-01-01 01:00:00.000001 UTC', TIMESTAMP '1969-12-31 23:59:59.999', DATE '1970-01-03', true, 7, REAL '0.5', 1e100,
        'é', X'00ff', ARRAY['a', NULL], ARRAY[BIGINT '9007199254740993']),
       (2, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL)
     ) AS t (id, small, medium, large, zoned, plain, day, flag, whole, single, wide, text, bytes, texts, longs)`,
      { 'iceberg.compression_codec': codec },
    );
    const table = await stackWarehouse().load(name);
    const full = {
      id: 1,
      small: -123456789n,
      medium: -123456789012345678n,
      large: -12345678901234567812345678901234567890n,
      zoned: 3_600_000_001,
      plain: -1000,
      day: 2,
      flag: true,
      whole: 7,
      single: 0.5,
      wide: 1e100,
      text: 'é',
      bytes: Buffer.of(0, 255),
      texts: ['a', null],
      longs: [9007199254740993n],
    };
    expect(await readRows(table)).toEqual([
      full,
      { ...Object.fromEntries(Object.keys(full).map((key) => [key, null])), id: 2 },
    ]);
    for (const column of ['id', 'small', 'medium', 'large', 'zoned', 'plain', 'day', 'text']) {
      const filter = { [column]: [full[column]] };
      expect([column, await readIds(table, filter), (await planFiles(table, { filter })).length]).toEqual([
        column,
        [1],
        1,
      ]);
    }
  },
);

test('we and Trino take turns to insert, delete, compact and expire, and always agree', async () => {
  const { sql, system, empty, load, trinoIds } = await setUp();
  async function expectBoth(ids) {
    const table = await load();
    expect([await readRows(table), await trinoIds()]).toEqual([rows(ids), ids]);
    const counts = await Promise.all((await planFiles(table)).map((task) => liveRowCount(table, task)));
    expect(counts.reduce((sum, count) => sum + count)).toBe(ids.length);
    return table;
  }
  const first = await append(empty, rows([1, 2, 3]));
  await trino(`INSERT INTO ${sql} VALUES ${[4, 5, 6].map(values)}`);
  await trino(`DELETE FROM ${sql} WHERE id IN (2, 5)`);
  let table = await expectBoth([1, 3, 4, 6]);
  const snapshotIds = await trino(
    `SELECT cast(snapshot_id AS varchar) FROM ${system('snapshots')} ORDER BY committed_at`,
  );
  expect(table.metadata.snapshots.map((each) => String(each['snapshot-id']))).toEqual(snapshotIds.flat());
  const files = (await planFiles(table)).map(({ file }) => file);
  expect(await changedFiles(table, first.snapshot['snapshot-id'])).toMatchObject([
    { summary: { operation: 'append' }, added: [files[1]], removed: [], withNewDeletes: [] },
    {
      snapshotId: BigInt(snapshotIds[2][0]),
      added: [],
      removed: [],
      withNewDeletes: expect.arrayContaining(files),
    },
  ]);

  table = await append(table, rows([7]));
  await expectBoth([1, 3, 4, 6, 7]);
  await trino(`ALTER TABLE ${sql} EXECUTE optimize`);
  const compacted = await expectBoth([1, 3, 4, 6, 7]);
  expect(await planFiles(compacted)).toMatchObject([{ deletes: [] }]);
  expect(await changedFiles(compacted, table.snapshot['snapshot-id'])).toEqual([]);
  await expect(apply(table, { remove: [files[0]] })).rejects.toMatchObject({ kind: 'conflict' });

  await trino(`ALTER TABLE ${sql} EXECUTE expire_snapshots(retention_threshold => '0s')`);
  await trino(`ALTER TABLE ${sql} EXECUTE remove_orphan_files(retention_threshold => '0s')`);
  expect(await changedFiles(await load(), first.snapshot['snapshot-id'])).toBeUndefined();
  await append(compacted, rows([8]));
  table = await expectBoth([1, 3, 4, 6, 7, 8]);

  await trino(`DELETE FROM ${sql} WHERE symbol = 'BTC'`);
  const [change] = await changedFiles(await load(), table.snapshot['snapshot-id']);
  expect([...change.removed, ...change.withNewDeletes]).toHaveLength(2);
  expect(await readIds(await load())).toEqual([]);
});

test('we cannot replace a file from which Trino has just deleted, until we have read it again', async () => {
  const { sql, system, empty, load, trinoIds } = await setUp();
  const base = await append(await append(empty, rows([1, 2, 3])), rows([4]));
  const [hit, spared] = (await planFiles(base)).map(({ file }) => file);
  await trino(`DELETE FROM ${sql} WHERE id = 2`);
  await expect(apply(base, { remove: [hit], add: await write(base, rows([1, 2, 3])) })).rejects.toMatchObject(
    { kind: 'conflict' },
  );
  await apply(base, { remove: [spared] });

  const table = await load();
  await apply(table, { remove: [hit], add: await write(table, await readRows(table)) });
  expect(await trinoIds()).toEqual([1, 3]);
  expect(await trino(`SELECT content FROM ${system('files')}`)).toEqual([[0]]);
});

test("Trino's delete files and statistics come through our manifest merges unchanged", async () => {
  const { sql, system, empty, load, trinoIds } = await setUp();
  const ids = Array.from({ length: 10 }, (_, at) => at + 1);
  await trino(`INSERT INTO ${sql} VALUES ${ids.map(values)}`);
  for (const id of ids.slice(0, 8)) await trino(`DELETE FROM ${sql} WHERE id = ${id}`);
  const foreignFiles = () =>
    trino(
      `SELECT content, file_path, record_count, column_sizes, value_counts, null_value_counts, lower_bounds, upper_bounds, split_offsets
       FROM ${system('files')} WHERE regexp_like(file_path, '/\\d{8}_') ORDER BY file_path`,
    );
  const [filesBefore, before] = [await foreignFiles(), await load()];
  expect(filesBefore).toHaveLength(9);
  expect(before.metadata.statistics).not.toHaveLength(0);

  let table = empty;
  for (let id = 11; id <= 18; id++) table = await append(table, rows([id]));
  table = await load();
  const foreignManifests = (await manifestsOf(table)).filter(
    ({ manifest_path: path }) => !path.includes('/manifests/'),
  );
  expect(foreignManifests).toEqual([]);
  expect(await foreignFiles()).toEqual(filesBefore);
  expect(table.metadata.statistics).toEqual(before.metadata.statistics);
  expect((await planFiles(table))[0].key).toBe((await planFiles(before))[0].key);
  const expected = ids.map((id) => id + 8);
  expect([await readIds(table), await trinoIds()]).toEqual([expected, expected]);
});

test('Trino and we apply the same equality deletes, and it can compact them away', async () => {
  const { sql, empty, load, trinoIds } = await setUp();
  const [btc, eth] = await write(empty, [
    ...rows([1, 2, 3]),
    ...rows([4, 5], { symbol: 'ETH', note: 'n' }),
    row(6, { symbol: 'ETH' }),
  ]);
  let table = await apply(empty, { add: [btc, eth] });
  const inBtc = await equalityDeletes(table, btc, [{ id: 1 }, { id: 4 }]);
  const everywhere = await equalityDeletes(table, { spec_id: Spec.none, partition: [] }, [
    { symbol: 'ETH', note: null },
  ]);
  table = await apply(table, {
    add: [inBtc, everywhere, ...(await write(table, rows([7], { symbol: 'ETH' })))],
  });
  await append(table, rows([1]));
  await trino(`DELETE FROM ${sql} WHERE id = 3`);

  const expected = [1, 2, 4, 5, 7];
  expect([await readIds(await load()), await trinoIds()]).toEqual([expected, expected]);
  await trino(`ALTER TABLE ${sql} EXECUTE optimize`);
  expect([await readIds(await load()), await trinoIds()]).toEqual([expected, expected]);
});

test('we go on after Trino renames and adds columns, and partitions in a way that we cannot write', async () => {
  const { sql, empty, load, trinoIds } = await setUp();
  await append(empty, rows([1], { note: 'n' }));
  await trino(`ALTER TABLE ${sql} SET PROPERTIES partitioning = ARRAY['price']`);
  for (let id = 2; id <= 9; id++) await trino(`INSERT INTO ${sql} VALUES ${values(id)}`);
  await trino(`ALTER TABLE ${sql} RENAME COLUMN note TO remark`);
  await trino(`ALTER TABLE ${sql} ADD COLUMN note varchar`);
  await append(await load(), rows([10], { note: 'new' }), Spec.day);

  expect(await readRows(await load(), { id: [1, 10] })).toEqual([
    row(1, { remark: 'n' }),
    row(10, { remark: null, note: 'new' }),
  ]);
  expect(await readIds(await load(), { price: [row(5).price] })).toEqual([5]);
  expect(await trinoIds("note = 'new' OR remark = 'n' OR id = 9")).toEqual([1, 9, 10]);
});
