import { randomUUID } from 'node:crypto';
import { beforeAll, expect, test } from '@jest/globals';
import type { Catalog, TableName } from '../catalog/catalog';
import type { IcebergError } from '../error';
import type { Long } from '../spec/schema';
import type { TableRequirement, TableUpdate } from '../spec/update';
import type { Warehouse } from '../table';
import { append, apply, CREATION, readIds, rows } from './sample';

export function newName(): TableName {
  return { namespace: `test_${randomUUID().replaceAll('-', '')}`, name: 'trades' };
}

function mainIs(id: Long | null): TableRequirement[] {
  return [{ type: 'assert-ref-snapshot-id', ref: 'main', 'snapshot-id': id }];
}

function newSnapshot(id: Long, sequenceNumber: number): TableUpdate[] {
  const snapshot = {
    'snapshot-id': id,
    'sequence-number': sequenceNumber,
    'timestamp-ms': Date.now(),
    'manifest-list': 'unread.avro',
    summary: { operation: 'append' },
  };
  return [
    { action: 'add-snapshot', snapshot },
    { action: 'set-snapshot-ref', 'ref-name': 'main', type: 'branch', 'snapshot-id': id },
  ];
}

/** What every catalog does. Each call of `connect` gives another client of the same one. */
export function catalogContract(connect: () => Warehouse): void {
  let catalog: Catalog;
  beforeAll(() => {
    ({ catalog } = connect());
  });

  test('a namespace that was never made has no tables', async () => {
    const name = newName();
    expect(await catalog.listTables(name.namespace)).toEqual([]);
    expect(await catalog.loadTable(name)).toBeUndefined();
    await expect(catalog.commitTable(name, mainIs(null), newSnapshot(1, 1))).rejects.toMatchObject({
      kind: 'not-found',
    });
  });

  test.each([1, 3])('a table with %i partition specs is made once, as it was declared', async (count) => {
    const [name, creation] = [newName(), { ...CREATION, specs: CREATION.specs.slice(0, count) }];
    await catalog.createTable(name, creation);
    const table = await connect().load(name);
    expect(table.schema.fields).toEqual(creation.schema.fields);
    expect(table.metadata).toMatchObject({
      'partition-specs': creation.specs,
      'default-spec-id': 0,
      properties: creation.properties,
    });
    expect([table.snapshot, table.isRelocated]).toEqual([undefined, false]);
    await expect(catalog.createTable(name, creation)).rejects.toMatchObject({ kind: 'conflict' });
  });

  test('tables are listed by name', async () => {
    const { namespace } = newName();
    for (const name of ['b', 'a_1m', 'a']) await catalog.createTable({ namespace, name }, CREATION);
    expect(await catalog.listTables(namespace)).toEqual(['a', 'a_1m', 'b']);
  });

  test('rivals that make one table all get the same, with every spec', async () => {
    const name = newName();
    const tables = await Promise.all(Array.from({ length: 5 }, () => connect().findOrCreate(name, CREATION)));
    expect(new Set(tables.map(({ metadata }) => metadata['table-uuid'])).size).toBe(1);
    for (const { metadata } of tables) expect(metadata['partition-specs']).toEqual(CREATION.specs);
  });

  test('64-bit ids are exact both ways, and a commit on the wrong one changes nothing', async () => {
    const [name, id] = [newName(), 3296962069086406522n];
    await catalog.createTable(name, CREATION);
    await catalog.commitTable(name, mainIs(null), newSnapshot(id, 1));
    const updates: TableUpdate[] = [
      ...newSnapshot(id + 2n, 2),
      { action: 'set-properties', updates: { id: String(id) } },
    ];
    for (const stale of [
      mainIs(null),
      mainIs(id + 1n),
      [{ type: 'assert-table-uuid', uuid: randomUUID() }] as const,
    ]) {
      await expect(catalog.commitTable(name, stale, updates)).rejects.toMatchObject({ kind: 'conflict' });
    }
    expect((await connect().load(name)).property('id')).toBeUndefined();
    await catalog.commitTable(name, mainIs(id), updates);
    const table = await connect().load(name);
    expect(table.metadata.snapshots.map((snapshot) => String(snapshot['snapshot-id']))).toEqual([
      `${id}`,
      `${id + 2n}`,
    ]);
    expect(table.property('id')).toBe(String(id));
  });

  test('of several commits on one base, one lands', async () => {
    const name = newName();
    await catalog.createTable(name, CREATION);
    const outcomes = [1, 2, 3, 4].map((id) =>
      connect()
        .catalog.commitTable(name, mainIs(null), newSnapshot(id, 1))
        .then(
          () => 'landed',
          ({ kind }: IcebergError) => kind,
        ),
    );
    expect((await Promise.all(outcomes)).sort()).toEqual(['conflict', 'conflict', 'conflict', 'landed']);
  });

  test('a tagged snapshot does not expire until its tag is removed', async () => {
    const properties = { 'history.expire.min-snapshots-to-keep': '1' };
    let table = await apply(await connect().findOrCreate(newName(), CREATION), { properties });
    table = await append(table, rows([1]));
    const id = table.snapshot?.['snapshot-id'] ?? null;
    table = await append(await apply(table, { tags: { 'a tag': id } }), rows([2]));
    expect(table.metadata.refs['a tag']).toEqual({ 'snapshot-id': id, type: 'tag' });
    const tagged = table.metadata.snapshots.filter((snapshot) => snapshot['snapshot-id'] === id);
    expect(await readIds(table.at(tagged[0]))).toEqual([1]);
    table = await apply(await apply(table, { tags: { 'a tag': null } }), {});
    expect([Object.keys(table.metadata.refs), table.metadata.snapshots.length]).toEqual([['main'], 1]);
  });

  test('rival appends under every spec all land, and old snapshots expire', async () => {
    const name = newName();
    await connect().findOrCreate(name, CREATION);
    await Promise.all([0, 1, 2].map(async (id) => append(await connect().load(name), rows([id]), id)));
    const properties = { 'history.expire.min-snapshots-to-keep': '2' };
    await apply(await apply(await connect().load(name), { properties }), {});
    const table = await connect().load(name);
    expect(await readIds(table)).toEqual([0, 1, 2]);
    expect(table.metadata.snapshots.map((snapshot) => snapshot['sequence-number'])).toEqual([4, 5]);
  });
}
