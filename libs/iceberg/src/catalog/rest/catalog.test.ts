import { inspect } from 'node:util';
import { newTableMetadata } from '../../spec/metadata';
import { Warehouse } from '../../table';
import { CREATION } from '../../testing/sample';
import { standIn } from '../../testing/stand-in';
import { RestCatalog } from './catalog';

const NAME = { namespace: 'market', name: 'trades' };
const TABLE = { 'metadata-location': 'x', metadata: newTableMetadata(CREATION, 's3a://bucket/trades/', 0) };
const isConfig = ({ url }) => url.includes('/v1/config');
const healthy = (seen) => ({ body: isConfig(seen) ? { defaults: {}, overrides: {} } : TABLE });
const commitTo = (catalog) => catalog.commitTable(NAME, [], []);

async function setUp(handle, options) {
  const server = await standIn(handle);
  return { server, catalog: new RestCatalog({ uri: server.url, ...options }) };
}

async function failureOf(call) {
  const error = await call.then(
    () => undefined,
    (thrown) => thrown,
  );
  expect(inspect(error, { depth: 9 })).not.toContain('hush');
  return `${error.kind}: ${error.message}`;
}

test('every load asks the catalog, and only a changed reply is parsed', async () => {
  let location = 's3://bucket/first';
  const { catalog } = await setUp((seen) => {
    const { body } = healthy(seen);
    return { body: 'metadata' in body ? { metadata: { ...body.metadata, location } } : body };
  });
  const first = await catalog.loadTable(NAME);
  expect(await catalog.loadTable(NAME)).toBe(first);
  location = 's3://bucket/second';
  expect((await catalog.loadTable(NAME)).location).toBe(location);
});

test('a table never looks relocated, however its location is spelled', async () => {
  const { catalog } = await setUp(healthy);
  const table = await new Warehouse({ catalog, nowMs: Date.now }).load(NAME);
  expect([table.location, table.isRelocated]).toEqual(['s3a://bucket/trades', false]);
});

test.each([
  ['lake', { prefix: 'p/1' }, '/api/v1/config?warehouse=lake', '/api/v1/p/1/namespaces'],
  ['s3://lake', {}, '/api/v1/config?warehouse=s3%3A%2F%2Flake', '/api/v1/namespaces'],
  [undefined, { prefix: 'p' }, '/api/v1/config', '/api/v1/p/namespaces'],
])(
  'with the warehouse %s and the overrides %j, only the catalog sets the prefix',
  async (warehouse, overrides, first, second) => {
    const server = await standIn((seen) => ({ body: isConfig(seen) ? { overrides } : TABLE }));
    await new RestCatalog({ uri: `${server.url}/api/`, warehouse }).loadTable(NAME);
    expect(server.seen.map(({ url }) => url)).toEqual([first, `${second}/market/tables/trades`]);
  },
);

test('a listing follows every page', async () => {
  const pages = { '': ['c', 'two'], two: ['a', 'three'], three: ['b', null] };
  const { catalog } = await setUp((seen) => {
    if (isConfig(seen)) return healthy(seen);
    const [name, next] = pages[/pageToken=(\w*)/.exec(seen.url)[1]];
    return { body: { identifiers: [{ namespace: ['market'], name }], 'next-page-token': next } };
  });
  expect(await catalog.listTables('market')).toEqual(['a', 'b', 'c']);
});

describe('failures', () => {
  const answer = (status) => () => ({ status, body: { error: { message: 'You sent hush-token' } } });

  test.each([
    ['409', 'conflict', answer(409)],
    ['400', 'unsupported', answer(400)],
    ['403', 'unavailable', answer(403)],
    ['429', 'unavailable', answer(429)],
    ['500', 'commit-unknown', answer(500)],
    ["a proxy's 504 page", 'commit-unknown', () => ({ status: 504, body: '<html>' })],
    ['half a reply', 'commit-unknown', () => ({ body: '{"metadata":' })],
    ['an empty reply', 'commit-unknown', () => ({ body: {} })],
    ['a closed connection', 'commit-unknown', (response) => void response.destroy()],
    ['silence', 'commit-unknown', () => undefined],
  ])('a commit that meets %s is %s, and is not sent again', async (_, kind, fault) => {
    const handle = (seen, response) => (seen.method === 'POST' ? fault(response) : healthy(seen));
    const { server, catalog } = await setUp(handle, { token: 'hush-token', timeoutMs: 700 });
    expect(await failureOf(commitTo(catalog))).toMatch(new RegExp(`^${kind}: `));
    expect(server.seen.filter(({ method }) => method === 'POST')).toHaveLength(1);
  });

  test('a catalog that has gone is unavailable, to a commit too', async () => {
    const { server, catalog } = await setUp(healthy);
    await catalog.loadTable(NAME);
    server.close();
    const expected = `unavailable: The Iceberg REST catalog at ${server.url} did not answer (ECONNREFUSED). Check catalog.uri.`;
    expect(await failureOf(catalog.loadTable(NAME))).toBe(expected);
    expect(await failureOf(commitTo(catalog))).toBe(expected);
  });

  test('a wrong address is not taken for an empty catalog, nor remembered', async () => {
    let isWrong = true;
    const { catalog } = await setUp((seen) => (isWrong ? { status: 404 } : healthy(seen)));
    expect(await failureOf(catalog.loadTable(NAME))).toMatch(/^unavailable: .*catalog\.uri/);
    isWrong = false;
    expect(await catalog.loadTable(NAME)).toBeDefined();
  });

  test('a read outlasts a passing fault', async () => {
    const faults = [{ status: 503 }];
    const { catalog } = await setUp((seen) => faults.shift() ?? healthy(seen));
    expect(await catalog.loadTable(NAME)).toBeDefined();
  });
});

describe('authentication', () => {
  /** A catalog that takes only its newest token, and gives the next to the right client. */
  async function guarded(options) {
    const state = { issued: 0, valid: 'hush-0', nowMs: 0, forms: [] };
    const handle = (seen) => {
      if (!seen.url.endsWith('tokens')) {
        const { authorization } = seen.headers;
        return authorization === `Bearer ${state.valid}`
          ? healthy(seen)
          : { status: 401, body: { error: { message: authorization } } };
      }
      const form = Object.fromEntries(new URLSearchParams(String(seen.body)));
      state.forms.push(form);
      if (form.client_secret !== 'hush:&=') return { status: 401, body: { error: form.client_secret } };
      state.valid = `hush-${++state.issued}`;
      return { body: { access_token: state.valid, expires_in: 100 } };
    };
    return { state, ...(await setUp(handle, { nowMs: () => state.nowMs, ...options })) };
  }

  test('a bearer token is sent', async () => {
    const { catalog } = await guarded({ token: 'hush-0\n' });
    expect(await catalog.loadTable(NAME)).toBeDefined();
  });

  test.each([
    [{}, 'catalog.token or catalog.credential'],
    [{ token: 'hush-wrong' }, 'catalog.token'],
    [{ credential: 'me:hush-wrong' }, 'catalog.credential'],
  ])('with %j a refusal says to check %s', async (options, setting) => {
    const { server, catalog } = await guarded(options);
    expect(await failureOf(commitTo(catalog))).toMatch(
      new RegExp(`^unavailable: .*${server.url}.* Check ${setting}\\.$`),
    );
  });

  test('a token is fetched once, and again shortly before it expires', async () => {
    const { state, server, catalog } = await guarded({
      credential: 'me:hush:&=',
      scope: 'PRINCIPAL_ROLE:ALL',
    });
    await Promise.all([catalog.loadTable(NAME), catalog.loadTable(NAME)]);
    expect(state.forms).toEqual([
      {
        grant_type: 'client_credentials',
        client_id: 'me',
        client_secret: 'hush:&=',
        scope: 'PRINCIPAL_ROLE:ALL',
      },
    ]);
    state.nowMs = 95_000;
    await Promise.all([catalog.loadTable(NAME), catalog.loadTable(NAME)]);
    expect(state.issued).toBe(2);
    expect(server.seen.at(-1).headers.authorization).toBe('Bearer hush-2');
  });

  test('a token that is revoked is replaced, and the commit goes through', async () => {
    const { state, catalog } = await guarded({ credential: 'me:hush:&=' });
    await catalog.loadTable(NAME);
    state.valid = 'revoked';
    expect(await commitTo(catalog)).toBeDefined();
    expect(state.issued).toBe(2);
  });

  test('a separate token service is used, and named when it is down', async () => {
    const issuer = await standIn(() => ({ body: { access_token: 'hush-0' } }));
    const { state, catalog } = await guarded({ credential: 'me:hush', tokenUrl: `${issuer.url}/oauth` });
    expect(await catalog.loadTable(NAME)).toBeDefined();
    state.valid = 'revoked';
    expect(await failureOf(commitTo(catalog))).toMatch(/^unavailable: .*refused us/);
    expect(issuer.seen).toHaveLength(2);
    issuer.close();
    expect(await failureOf(commitTo(catalog))).toMatch(
      new RegExp(`^unavailable: .*${issuer.url}/oauth could not`),
    );
  });

  test.each([{ uri: 'http://me:hush@127.0.0.1:1' }, { uri: 'http://127.0.0.1:1', token: 'hush\nhush' }])(
    'the settings %j are refused without being shown',
    async (options) => {
      expect(await failureOf((async () => new RestCatalog(options))())).toMatch(
        /catalog\.(uri|token) must be/,
      );
    },
  );
});
