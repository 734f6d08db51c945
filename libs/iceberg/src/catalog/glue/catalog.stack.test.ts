import { inspect } from 'node:util';
import { gzipSync } from 'node:zlib';
import {
  CreateDatabaseCommand,
  CreateTableCommand,
  GetTableCommand,
  GlueClient,
  UpdateTableCommand,
} from '@aws-sdk/client-glue';
import { CreateBucketCommand, S3Client } from '@aws-sdk/client-s3';
import { clientConfig } from '../../aws/client-config';
import { findGarbage } from '../../housekeeping/sweep';
import { S3Storage } from '../../s3';
import { Warehouse } from '../../table';
import { awsRefusal, callOf, strictMoto, useAws } from '../../testing/aws';
import { catalogContract, newName } from '../../testing/catalog-contract';
import { append, apply, CREATION, readIds, rows } from '../../testing/sample';
import { python } from '../../testing/stack';
import { standIn } from '../../testing/stand-in';
import { addColumn } from '../../transaction/add-column';
import { GlueCatalog } from './catalog';

const BUCKET = 'glue-catalog-test';

let front;
let glue;
/** By operation. Each is given the function that passes the request on, and is used once. */
const faults = new Map();

beforeAll(async () => {
  const moto = strictMoto();
  front = await standIn((seen, response) => {
    const { operation } = callOf(seen) ?? {};
    const fault = faults.get(operation);
    faults.delete(operation);
    return fault === undefined ? moto(seen) : fault(() => moto(seen), response);
  });
  useAws(front.url);
  glue = new GlueClient(clientConfig());
  await new S3Client(clientConfig()).send(new CreateBucketCommand({ Bucket: BUCKET }));
});

function connect(options = { location: `s3://${BUCKET}/our lake/` }, nowMs = Date.now) {
  const storage = new S3Storage({ timeoutMs: 60_000 });
  return new Warehouse({ catalog: new GlueCatalog({ storage, nowMs, ...options }), storage, nowMs });
}

const entryOf = async ({ namespace, name }) =>
  (await glue.send(new GetTableCommand({ DatabaseName: namespace, Name: name }))).Table;

async function editEntry(name, edit) {
  const { Name, Parameters, StorageDescriptor } = await entryOf(name);
  const TableInput = { Name, Parameters, StorageDescriptor };
  await edit(TableInput);
  await glue.send(new UpdateTableCommand({ DatabaseName: name.namespace, TableInput }));
}

catalogContract(connect);

test('two rivals that commit all the time lose nothing, and archive no version', async () => {
  const name = newName();
  const ids = Array.from({ length: 12 }, (_, id) => id);
  const rival = async (half) => {
    let table = await connect().findOrCreate(name, CREATION);
    for (const id of ids.filter((each) => each % 2 === half)) table = await append(table, rows([id]));
  };
  await Promise.all([0, 1].map(rival));
  expect(await readIds(await connect().load(name))).toEqual(ids);
  const updates = front.seen.map(callOf).filter((call) => call?.operation === 'UpdateTable');
  expect(new Set(updates.map(({ input }) => input.SkipArchive))).toEqual(new Set([true]));
});

test('a rival that commits between our look and our update keeps its rows', async () => {
  const name = newName();
  const table = await connect().findOrCreate(name, CREATION);
  faults.set('UpdateTable', async (pass) => {
    await append(await connect().load(name), rows([1]));
    return pass();
  });
  expect(await readIds(await append(table, rows([2])))).toEqual([1, 2]);
});

test.each([
  ['loses the reply', (pass, response) => pass().then(() => void response.destroy())],
  ['times out after it landed', (pass) => pass().then(() => awsRefusal('OperationTimeoutException'))],
])('when Glue %s, a commit is in doubt, and lands once', async (_, fault) => {
  const name = newName();
  const warehouse = connect();
  await warehouse.findOrCreate(name, CREATION);
  faults.set('UpdateTable', fault);
  await expect(
    warehouse.catalog.commitTable(name, [], [{ action: 'set-properties', updates: { a: 'b' } }]),
  ).rejects.toMatchObject({ kind: 'commit-unknown' });
  faults.set('UpdateTable', fault);
  await append(await warehouse.load(name), rows([1]));
  const table = await connect().load(name);
  expect([await readIds(table), table.metadata.snapshots.length]).toEqual([[1], 1]);
});

test("the entry has the columns and parameters that engines look for, and keeps others' notes", async () => {
  const name = newName();
  const table = await connect().findOrCreate(name, CREATION);
  await editEntry(name, (input) => {
    input.Description = 'ours';
    input.Parameters.team = 'quants';
    input.StorageDescriptor.Columns[0].Comment = 'the id';
  });
  await addColumn(table, { name: 'seen', type: 'boolean' });
  const { StorageDescriptor, ...entry } = await entryOf(name);
  const location = `s3://${BUCKET}/our lake/${name.namespace}/trades`;
  expect(entry).toMatchObject({
    Description: 'ours',
    TableType: 'EXTERNAL_TABLE',
    Parameters: {
      team: 'quants',
      table_type: 'ICEBERG',
      metadata_location: expect.stringContaining(`${location}/metadata/00001-`),
      previous_metadata_location: expect.stringContaining(`${location}/metadata/00000-`),
    },
  });
  expect(StorageDescriptor.Location).toBe(location);
  expect(StorageDescriptor.Columns.map(({ Name, Type }) => `${Name} ${Type}`).join(', ')).toBe(
    'id bigint, symbol string, time timestamp, price decimal(24,12), note string, tags array<string>, seen boolean',
  );
  expect(StorageDescriptor.Columns[0]).toMatchObject({
    Comment: 'the id',
    Parameters: {
      'iceberg.field.id': '1',
      'iceberg.field.optional': 'false',
      'iceberg.field.current': 'true',
    },
  });
});

test('PyIceberg and we commit to one table in turn', async () => {
  const name = newName();
  const warehouse = connect({ location: `s3://${BUCKET}` });
  await append(await append(await warehouse.findOrCreate(name, CREATION), rows([1])), rows([2]));
  await python(`from pyiceberg.catalog.glue import GlueCatalog
catalog = GlueCatalog('aws', **{'glue.endpoint': '${front.url}', 's3.endpoint': '${front.url}', 's3.region': 'us-east-1'})
catalog.load_table('${name.namespace}.trades').delete('id = 1')`);
  expect(await readIds(await append(await warehouse.load(name), rows([3])))).toEqual([2, 3]);
});

test("another engine's compressed metadata is read", async () => {
  const name = newName();
  const { storage } = (await append(await connect().findOrCreate(name, CREATION), rows([1]))).warehouse;
  await editEntry(name, async ({ Parameters }) => {
    const bytes = gzipSync(await storage.read(Parameters.metadata_location));
    Parameters.metadata_location = Parameters.metadata_location.replace('.metadata.', '.gz.metadata.');
    await storage.write(Parameters.metadata_location, bytes);
  });
  expect(await readIds(await append(await connect().load(name), rows([2])))).toEqual([1, 2]);
});

test('housekeeping takes the metadata files that have left the log', async () => {
  const name = newName();
  const { catalog } = connect();
  await catalog.createTable(name, CREATION);
  for (let version = 1; version <= 51; version++) await catalog.commitTable(name, [], []);
  const later = await connect(undefined, () => Date.now() + 60_000).load(name);
  const { expired } = await findGarbage(later, { graceMs: 0, orphanAgeMs: 1e9, alsoNeeded: () => [] });
  expect(expired.map(({ path }) => path.split('/').at(-1).slice(0, 5)).sort()).toEqual(['00000', '00001']);
});

test('without a location, tables go where their database says, and other kinds of table are left alone', async () => {
  const name = newName();
  const { catalog } = connect({});
  await expect(catalog.createTable(name, CREATION)).rejects.toThrow('Set warehouse to an s3:// prefix');
  const DatabaseInput = { Name: name.namespace, LocationUri: `s3://${BUCKET}/${name.namespace}.db/` };
  await glue.send(new CreateDatabaseCommand({ DatabaseInput }));
  await glue.send(new CreateTableCommand({ DatabaseName: name.namespace, TableInput: { Name: 'hive' } }));
  expect((await catalog.createTable(name, CREATION)).location).toBe(`${DatabaseInput.LocationUri}trades`);
  expect(await catalog.listTables(name.namespace)).toEqual(['trades']);
  await expect(catalog.loadTable({ ...name, name: 'hive' })).rejects.toThrow('is not an Iceberg table');
});

test('a missing permission names the action and the table, and is not taken for a missing table', async () => {
  const name = newName();
  const table = await apply(await connect().findOrCreate(name, CREATION), {});
  faults.set('GetTable', () => awsRefusal('AccessDeniedException'));
  const error = await table.reload().catch((thrown) => thrown);
  expect(error).toMatchObject({
    kind: 'unavailable',
    message: expect.stringContaining(
      `glue:GetTable failed on the Glue table ${name.namespace}.trades: access was denied`,
    ),
  });
  expect(inspect(error)).not.toContain('hush');
});
