import { catalogContract, newName } from '../../testing/catalog-contract';
import { append, CREATION, readIds, rows } from '../../testing/sample';
import { CATALOG_URI, stackWarehouse } from '../../testing/stack';
import { forward, standIn } from '../../testing/stand-in';

const isCommit = ({ method, url }) => method === 'POST' && url.endsWith('/tables/trades');

/** A warehouse behind a proxy whose first commit meets a fault. That is given the function that passes it on. */
async function behindFault(fault) {
  const faults = [fault];
  const proxy = await standIn((seen, response) => {
    const pass = () => forward(CATALOG_URI, seen);
    return isCommit(seen) && faults.length > 0 ? faults.pop()(pass, response) : pass();
  });
  return stackWarehouse({ uri: proxy.url });
}

catalogContract(stackWarehouse);

test.each([1, 3])('a table with %i specs goes under the base location', async (count) => {
  const name = newName();
  const warehouse = stackWarehouse({ location: 's3://warehouse/our lake/', warehouse: 's3://warehouse/' });
  const table = await warehouse.findOrCreate(name, { ...CREATION, specs: CREATION.specs.slice(0, count) });
  expect(table.location).toBe(`s3://warehouse/our lake/${name.namespace}/trades`);
  expect(await readIds(await append(table, rows([1])))).toEqual([1]);
});

test('a crash between the steps of a create leaves no half-made table', async () => {
  const name = newName();
  const { catalog } = await behindFault((_, response) => void response.destroy());
  await expect(catalog.createTable(name, CREATION)).rejects.toMatchObject({ kind: 'commit-unknown' });
  expect(await catalog.loadTable(name)).toBeUndefined();
  expect((await stackWarehouse().findOrCreate(name, CREATION)).metadata['partition-specs']).toEqual(
    CREATION.specs,
  );
});

test('a create whose request is lost is made again', async () => {
  const warehouse = await behindFault((_, response) => void response.destroy());
  expect((await warehouse.findOrCreate(newName(), CREATION)).metadata['partition-specs']).toEqual(
    CREATION.specs,
  );
});

test('a rival between the steps of a create keeps its table and its rows', async () => {
  const name = newName();
  const warehouse = await behindFault(async (pass) => {
    await append(await stackWarehouse().findOrCreate(name, CREATION), rows([1]));
    return pass();
  });
  expect(await readIds(await warehouse.findOrCreate(name, CREATION))).toEqual([1]);
});

test.each([
  ['loses the reply', (pass, response) => pass().then(() => void response.destroy())],
  ['answers 502 after it landed', (pass) => pass().then(() => ({ status: 502 }))],
  ['answers 503 before it landed', () => ({ status: 503 })],
  ['sends it twice', (pass) => pass().then(pass)],
])('a commit lands once through a proxy that %s', async (_, fault) => {
  const name = newName();
  await stackWarehouse().findOrCreate(name, CREATION);
  await append(await (await behindFault(fault)).load(name), rows([1]));
  const table = await stackWarehouse().load(name);
  expect(await readIds(table)).toEqual([1]);
  expect(table.metadata.snapshots).toHaveLength(1);
});

test('work goes on behind a proxy whose tokens last for three requests', async () => {
  let [issued, uses] = [0, 0];
  const proxy = await standIn((seen) => {
    if (seen.url === '/v1/oauth/tokens') return ((uses = 0), { body: { access_token: `token-${++issued}` } });
    return seen.headers.authorization === `Bearer token-${issued}` && ++uses <= 3
      ? forward(CATALOG_URI, seen)
      : { status: 401 };
  });
  let table = await stackWarehouse({ uri: proxy.url, credential: 'me:secret' }).findOrCreate(
    newName(),
    CREATION,
  );
  for (const id of [1, 2, 3, 4]) table = await append(table, rows([id]));
  expect(await readIds(await table.reload())).toEqual([1, 2, 3, 4]);
  expect(issued).toBeGreaterThan(2);
});
