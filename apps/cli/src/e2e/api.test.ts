import { get } from 'node:http';
import { tableFromIPC } from '@apache-arrow/ts';
import { goldJob } from '@tickberg/gold-job';
import { BronzeWriter } from '@tickberg/lakehouse';
import { maintenanceJob } from '@tickberg/maintenance-job';
import { ohlcvJob } from '@tickberg/ohlcv-job';
import { importFiles } from '@tickberg/pipeline';
import { startServer } from '@tickberg/query/http';
import { connect, drain, loadSettings } from '@tickberg/runtime';
import { signalsJob } from '@tickberg/signals-job';
import { silverJob } from '@tickberg/silver-job';
import {
  binanceFrame,
  eventually,
  Scratch,
  tardisFiles,
  tardisRow,
  tickberg,
  tickbergRows,
} from '@tickberg/testkit';

const START = Date.UTC(2024, 0, 1) * 1000;
const KEY = 'a-key-of-enough-letters';
const scratch = new Scratch();
const servers = [];
afterAll(async () => {
  await Promise.all(servers.map((server) => server.close()));
  scratch.remove();
});

const trade = (id, seconds, more = {}) => ({
  id,
  timestampMicros: START + 1e6 * seconds,
  price: '0.00000908',
  quantity: '2',
  side: 'BUY',
  ...more,
});
const row = (each, venue = 'binance', symbol = 'PEPEUSDT') => tardisRow(each, venue, symbol, String(each.id));
const upTo = (count, first = 1) => Array.from({ length: count }, (_, index) => first + index);

async function serve(environment = {}) {
  const { settings } = await loadSettings({
    environment: {
      TICKBERG_WAREHOUSE: scratch.folder(),
      TICKBERG_PORT: '0',
      TICKBERG_LOG_LEVEL: 'error',
      ...environment,
    },
  });
  const own = {
    probe: async () => ({ status: 200, contentType: 'text/plain', body: 'ok' }),
    readFeeds: async () => [],
  };
  const server = await startServer({ settings, dashboardUrl: 'file:///nowhere/' }, own);
  servers.push(server);
  const lakehouse = await connect(settings);
  const ask = (path, headers) => fetch(`${server.origin}${path}`, { headers });
  // Requests share a look at the catalog for a tenth of a second.
  const changed = () => new Promise((resolve) => setTimeout(resolve, 110));
  return {
    origin: server.origin,
    lakehouse,
    settings,
    ask,
    json: async (path) => (await ask(path)).json(),
    add: async (rows) => {
      await importFiles(lakehouse, settings, tardisFiles(scratch, rows));
      await changed();
    },
    run: async (...jobs) => {
      for (const create of jobs) await drain(create(lakehouse, settings));
      await changed();
    },
  };
}

async function allPages(site, path, between = async () => undefined) {
  const rows = [];
  for (let cursor, page = 0; cursor !== null; page++) {
    const { data, next } = await site.json(`${path}${cursor === undefined ? '' : `&cursor=${cursor}`}`);
    rows.push(...data);
    if ((cursor = next) !== null) await between(page);
  }
  return rows;
}

describe('with two venues, a gap, a whale and bad rows', () => {
  let site;
  beforeAll(async () => {
    site = await serve();
    const ids = upTo(1500).filter((id) => id < 250 || id > 310);
    await site.add([
      ...ids.map((id) => row(trade(id, id, id === 900 ? { quantity: '90000000000' } : {}))),
      ...upTo(300).map((id) => row(trade(id, 5 * id, { price: '0.0000091' }), 'kraken', 'PEPE/USDT')),
      ...upTo(3).map(() => row(trade(2000, 0, { price: '=1+1' }))),
    ]);
    await site.run(signalsJob);
  });
  const market = 'symbol=pepe/usdt&exchange=binance';
  const LISTS = [
    [`ohlcv/2m?${market}`, 'candles --timeframe 2m --symbol PEPEUSDT --exchange binance'],
    ['trades?to=2024-01-01T00:00:20Z', 'trades --to 2024-01-01T00:00:20Z'],
    ['symbols?', 'symbols'],
    ['gaps?', 'gaps'],
    ['alerts?', 'alerts'],
    ['dlq?', 'dlq'],
    [`twap?${market}`, 'twap --symbol PEPEUSDT --exchange binance'],
    ['spread?symbol=PEPEUSDT&to=2024-01-01T00:01Z', 'spread --symbol PEPEUSDT --to 2024-01-01T00:01Z'],
  ];

  test.each(LISTS)('%s has the rows of the command, in pages from either end', async (path, command) => {
    const printed = await tickbergRows([...command.split(' '), '--warehouse', site.settings.warehouse]);
    expect(printed.length).toBeGreaterThan(0);
    expect(await site.json(`/v1/${path}`)).toEqual({ data: printed, next: null });
    expect(await allPages(site, `/v1/${path}&limit=2`)).toEqual(printed);
    expect(await allPages(site, `/v1/${path}&limit=1&order=desc`)).toEqual(printed.toReversed());
  });

  test('filled candles page from either end, across a gap and past the last trade', async () => {
    const path = `/v1/ohlcv/1m?${market}&fill=true&from=2023-12-31&to=2024-01-01T00:30Z`;
    const { data } = await site.json(path);
    expect(data).toHaveLength(30);
    expect(await allPages(site, `${path}&limit=4`)).toEqual(data);
    expect(await allPages(site, `${path}&limit=4&order=desc`)).toEqual(data.toReversed());
  });

  test('a page is 1,000 rows, and its Link leads to the rest', async () => {
    const response = await site.ask(`/v1/trades?${market}`);
    expect((await response.json()).data).toHaveLength(1000);
    const [, link] = /^<(.*)>; rel="next"$/.exec(response.headers.get('link'));
    const rest = await (await fetch(new URL(link, response.url))).json();
    expect([rest.data.length, rest.next]).toEqual([439, null]);
  });

  test('CSV and Arrow have the whole range, with exact amounts', async () => {
    const csv = await (await site.ask('/v1/trades', { accept: 'text/csv' })).text();
    const printed = await tickberg(['trades', '--format', 'csv', '--warehouse', site.settings.warehouse]);
    expect(csv).toBe(printed.stdout);
    const table = tableFromIPC(Buffer.from(await (await site.ask('/v1/trades?format=arrow')).arrayBuffer()));
    expect(table.numRows).toBe(1739);
    expect(table.schema.fields.slice(5, 7).map(String)).toEqual([
      'timestamp: Timestamp<MICROSECOND, UTC>',
      'price: Decimal[24e+12]',
    ]);
    expect([String(table.get(0).price), table.get(1738).symbol]).toEqual(['9080000', 'PEPEUSDT']);
    const none = tableFromIPC(
      Buffer.from(await (await site.ask('/v1/trades?format=arrow&to=2020-01-01')).arrayBuffer()),
    );
    expect([none.numRows, none.numCols]).toEqual([0, table.numCols]);
  });

  test.each([
    ['ohlcv/7s?symbol=PEPEUSDT', 400, 'timeframe'],
    ['ohlcv/1m', 400, 'symbol'],
    ['ohlcv/1m?symbol=PEPEUSDT', 400, 'exchange'],
    ['ohlcv/1m?symbol=DOGEUSDT', 404, 'symbol'],
    ['trades?symbol=PEPEUSDT&exchange=coinbase', 404, 'exchange'],
    ['trades?symbol=a&symbol=b', 400, 'symbol'],
    ["trades?symbol=';DROP", 400, 'symbol'],
    ['trades?sybol=PEPEUSDT', 400, 'sybol'],
    ['trades?from=yesterday', 400, 'from'],
    ['trades?from=2024-01-02&to=2024-01-01', 400, 'from'],
    ['trades?limit=10001', 400, 'limit'],
    ['trades?limit=1.5', 400, 'limit'],
    ['trades?order=up', 400, 'order'],
    ['trades?cursor=abc', 400, 'cursor'],
    ['spread?symbol=PEPEUSDT&tolerance=2h', 400, 'tolerance'],
    ['spread?symbol=PEPEUSDT&threshold=-1', 400, 'threshold'],
    ['stream?timeframe=90s', 400, 'timeframe'],
  ])('%s gets %i, naming %s', async (path, status, parameter) => {
    const response = await site.ask(`/v1/${path}`);
    expect([response.status, await response.json()]).toEqual([
      status,
      { error: expect.stringMatching(`^${parameter}: `), parameter },
    ]);
  });

  test('a cursor is refused by another route, and in the other order', async () => {
    const { next } = await site.json('/v1/trades?limit=1');
    for (const path of ['alerts?', 'trades?order=desc'])
      expect(await site.json(`/v1/${path}&cursor=${next}`)).toMatchObject({ parameter: 'cursor' });
  });

  test('status has the tables, and the description every route', async () => {
    const { data } = await site.json('/v1/status');
    expect(data.find(({ table }) => table === 'gold_crypto_trades')).toMatchObject({ rows: 1739, lag_ms: 0 });
    expect(Object.keys((await site.json('/openapi.json')).paths).sort()).toEqual(
      'alerts dlq gaps ohlcv/{timeframe} spread status stream symbols trades twap'
        .split(' ')
        .map((each) => `/v1/${each}`),
    );
  });
});

test.each(['asc', 'desc'])(
  'paging %s neither skips nor repeats while commits and compaction go on',
  async (order) => {
    const site = await serve();
    // Many trades share a time, and so do the two venues' numbers.
    const both = (ids) =>
      ids.flatMap((id) => ['binance', 'kraken'].map((venue) => row(trade(id, id >> 3), venue, 'PEPE/USDT')));
    await site.add(both(upTo(60).filter((id) => id % 5 > 0)));
    const before = await allPages(site, `/v1/trades?order=${order}`);
    const rows = await allPages(site, `/v1/trades?order=${order}&limit=13`, async (page) => {
      if (page % 3 === 0) await site.add(both([5 + 5 * page, 60 - 5 * page]));
      else if (page % 3 === 1) await site.run(maintenanceJob);
    });
    const idsOf = (some) => some.map((each) => each.trade_id);
    const after = idsOf(await allPages(site, `/v1/trades?order=${order}`));
    expect(idsOf(rows)).toEqual(after.filter((id) => idsOf(rows).includes(id)));
    expect(idsOf(rows)).toEqual(expect.arrayContaining(idsOf(before)));
    expect(rows.length).toBeGreaterThan(before.length);
  },
);

test('a busy hour is paged in slices past clients that do not read, and too large a download is refused', async () => {
  const site = await serve();
  await site.add(upTo(100_001).map((id) => row(trade(id, (id >> 5) / 2))));
  // More of them than a route has turns.
  const unread = await Promise.all(
    upTo(5).map(() => new Promise((resolve) => get(`${site.origin}/v1/trades?limit=10000`, resolve))),
  );
  const ids = async (query) => {
    const first = await site.json(`/v1/trades?${query}`);
    const second = await site.json(`/v1/trades?${query}&cursor=${first.next}`);
    return [...first.data, ...second.data].map((each) => each.source_sequence);
  };
  expect(await ids('limit=50')).toEqual(upTo(100));
  expect(await ids('limit=50&order=desc')).toEqual(upTo(100, 99_902).reverse());
  expect(await site.json('/v1/trades?format=csv')).toMatchObject({ parameter: 'limit' });
  for (const response of unread) response.destroy();
});

test('a connection is kept between requests for as long as the limits say', async () => {
  const site = await serve();
  expect((await site.ask('/openapi.json')).headers.get('keep-alive')).toBe('timeout=90');
});

describe('a candle is complete', () => {
  const states = async (site, query = '') =>
    (await site.json(`/v1/ohlcv/1m?symbol=PEPEUSDT${query}`)).data.map(({ complete }) => complete);

  test('unless it touches a gap, until the trades that fill it are in the candle', async () => {
    const site = await serve();
    await site.add([trade(1, 10), trade(2, 70), trade(4, 190), trade(5, 250)].map((each) => row(each)));
    expect(await states(site, '&fill=true')).toEqual([true, false, false, false, true]);
    const bytes = Buffer.from(binanceFrame(trade(3, 80), 'PEPEUSDT'));
    const late = { bytes, format: 'binance-frames', context: null, topic: 'late', partition: 0, offset: 0 };
    await new BronzeWriter(site.lakehouse).append(
      'BINANCE',
      [{ ...late, receivedMicros: START + 1e9 }],
      Date.now() * 1000,
    );
    await site.run(silverJob, goldJob);
    expect(await states(site)).toEqual([true, false, true, true]);
    await site.run(ohlcvJob);
    expect(await states(site)).toEqual([true, true, true, true]);
  });

  test('only once its window has closed', async () => {
    const site = await serve();
    // The second is in a window that is open for at least a minute more.
    const seconds = Date.now() / 1000 - START / 1e6;
    await site.add(
      [trade(1, Math.round(seconds - 200)), trade(2, Math.round(seconds + 70))].map((each) => row(each)),
    );
    expect(await states(site)).toEqual([true, false]);
  });
});

describe('the stream', () => {
  async function listen(site, query, headers) {
    const controller = new AbortController();
    const response = await fetch(`${site.origin}/v1/stream?${query}`, { headers, signal: controller.signal });
    let text = '';
    (async () => {
      for await (const piece of response.body.pipeThrough(new TextDecoderStream())) text += piece;
    })().catch(() => undefined);
    return {
      status: response.status,
      rows: (name) =>
        [...text.matchAll(new RegExp(`^event: ${name}\ndata: (.*)\n`, 'gm'))].map(([, data]) =>
          JSON.parse(data),
        ),
      lastId: () => [...text.matchAll(/^id: (.*)\n/gm)].at(-1)[1],
      close: () => controller.abort(),
    };
  }
  const whale = (id, seconds) => row(trade(id, seconds, { quantity: '90000000000' }));

  test("has the chosen market's changed candles and new alerts, and after a break the alerts that were missed", async () => {
    const site = await serve();
    await site.add([whale(1, 0), row(trade(2, 130))]);
    await site.run(signalsJob);
    const stream = await listen(site, 'symbol=PEPEUSDT&timeframe=2m');
    await site.add([whale(3, 190), row(trade(1, 190), 'kraken', 'BTC/USD')]);
    await site.run(signalsJob);
    const [{ data: candles }, { data: alerts }] = await Promise.all(
      ['ohlcv/2m?symbol=PEPEUSDT', 'alerts?type=whale'].map((path) => site.json(`/v1/${path}`)),
    );
    await eventually(() => expect(stream.rows('candle').at(-1)).toEqual(candles[1]));
    await eventually(() => expect(stream.rows('alert')).toEqual([alerts[1]]));
    expect(stream.rows('candle').every(({ symbol }) => symbol === 'PEPEUSDT')).toBe(true);
    stream.close();

    await site.add([whale(4, 300)]);
    await site.run(signalsJob);
    const again = await listen(site, 'events=alert&type=whale', { 'last-event-id': stream.lastId() });
    await eventually(() =>
      expect(again.rows('alert')).toMatchObject([{ event_time: '2024-01-01T00:05:00.000Z' }]),
    );
    again.close();
  });

  test('opens on an empty warehouse, and only so many at once', async () => {
    const site = await serve({ TICKBERG_API_MAX_STREAMS: '1' });
    expect(await site.json('/v1/trades')).toEqual({ data: [], next: null });
    const first = await listen(site, '');
    expect((await listen(site, '')).status).toBe(429);
    await site.add([row(trade(1, 0))]);
    await eventually(() =>
      expect(first.rows('candle').at(-1)).toMatchObject({ close_price: '0.00000908', complete: true }),
    );
    first.close();
    await eventually(async () => expect((await listen(site, '')).status).toBe(200));
  });
});

describe('access', () => {
  const statusAs = (origin, path, host) =>
    new Promise((resolve) =>
      get(origin + path, { headers: { host } }, (response) => resolve(response.resume().statusCode)),
    );

  test('a foreign Host is refused on every path, unless the settings name it', async () => {
    const { origin } = await serve({ TICKBERG_API_HOSTS: 'charts.example' });
    const hosts = ['localhost:1', '[::1]', 'Charts.example:443', 'other.example', '127.0.0.1.other.example'];
    for (const path of ['/v1/symbols', '/health'])
      expect(await Promise.all(hosts.map((host) => statusAs(origin, path, host)))).toEqual([
        200, 200, 200, 403, 403,
      ]);
  });

  test('listening elsewhere needs a key', async () => {
    await expect(serve({ TICKBERG_HOST: '0.0.0.0' })).rejects.toThrow('needs a key');
  });

  test('with a key, data needs it in either header', async () => {
    const site = await serve({ TICKBERG_API_KEY: KEY });
    const tries = [{}, { 'x-api-key': `${KEY}x` }, { 'x-api-key': KEY }, { authorization: `Bearer ${KEY}` }];
    expect(
      await Promise.all(tries.map(async (headers) => (await site.ask('/v1/symbols', headers)).status)),
    ).toEqual([401, 401, 200, 200]);
    for (const path of ['/v1/stream', '/v1/status', '/v1/trades?limit=0'])
      expect((await site.ask(path)).status).toBe(401);
    expect((await site.ask('/health')).status).toBe(200);
  });

  test('requests past the rate are told when to try again', async () => {
    const site = await serve({ TICKBERG_API_REQUESTS_PER_SECOND: '1' });
    const responses = await Promise.all(upTo(12).map(() => site.ask('/v1/symbols')));
    expect(responses.find(({ status }) => status === 429).headers.get('retry-after')).toBe('1');
  });
});
