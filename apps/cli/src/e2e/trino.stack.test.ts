import { once } from 'node:events';
import { createServer } from 'node:net';
import {
  binanceAggregateRow,
  binanceFrame,
  candleValues,
  configFlags,
  krakenOldRow,
  makeOrders,
  Random,
  referenceCandles,
  Scratch,
  STACK,
  stackSettings,
  TARDIS_HEADER,
  tardisRow,
  tickberg,
  tickbergRows,
  TIMEFRAME_MINUTES,
} from '@tickberg/testkit';

const scratch = new Scratch();
afterAll(() => scratch.remove());

const frames = (trades) =>
  scratch.file(
    'capture.ndjson',
    trades.map((trade) => binanceFrame(trade)),
  );
const TABLES = [
  'bronze_binance_trades',
  'silver_binance_trades',
  'silver_dlq_trades',
  'gold_crypto_trades',
  'gold_trade_gaps',
  ...Object.keys(TIMEFRAME_MINUTES).map((name) => `gold_ohlcv_${name}`),
];
const ALL_CANDLES = Object.keys(TIMEFRAME_MINUTES)
  .map((name) => `SELECT '${name}' timeframe, * FROM gold_ohlcv_${name}`)
  .join(' UNION ALL ');

function deployment(changes = {}) {
  const settings = { ...stackSettings(), warehouse: 's3://warehouse/own-prefix', ...changes };
  const at = configFlags(scratch, settings);
  const rows = (...args) => tickbergRows([...args, ...at]);
  const trino = (query) => rows('sql', '--engine', 'trino', query);
  const job = async (...args) => expect(await tickberg([...args, ...at])).toMatchObject({ code: 0 });
  const expectCandles = async (trades) => {
    const stored = await trino(`SELECT * FROM (${ALL_CANDLES}) ORDER BY window_start`);
    for (const [name, minutes] of Object.entries(TIMEFRAME_MINUTES)) {
      expect(stored.filter(({ timeframe }) => timeframe === name).map(candleValues)).toEqual(
        referenceCandles(trades, minutes),
      );
    }
  };
  return { rows, trino, job, expectCandles, settings };
}

test("after Trino's deletes, compaction and expiry, the jobs go on and the candles follow", async () => {
  const { rows, trino, job, expectCandles } = deployment();
  const trades = makeOrders(new Random(1), 400, { maxPauseMs: 600_000 }).flat();
  await rows(
    'import',
    frames(trades.slice(0, 300)),
    scratch.file('bad.ndjson', [binanceFrame(trades[0]), 'garbage']),
  );
  await rows('import', frames(trades.slice(300, 600)));

  await trino('DELETE FROM gold_crypto_trades WHERE source_sequence BETWEEN 1100 AND 1149');
  const without = (some, firstId, lastId) => some.filter(({ id }) => id < firstId || id > lastId);
  for (const name of ['gold', 'ohlcv']) await job(name, '--once');
  await expectCandles(without(trades.slice(0, 600), 1100, 1149));
  expect(await rows('gaps')).toMatchObject([{ first_id: 1100, last_id: 1149, status: 'deleted' }]);
  expect(await rows('sql', 'SELECT count(*) n FROM gold_crypto_trades')).toEqual([{ n: 550 }]);
  expect(await rows('trades')).toHaveLength(550);

  // This time no snapshot is left to tell what was deleted, and a candle table loses some of a day.
  await trino('DELETE FROM gold_crypto_trades WHERE source_sequence BETWEEN 1400 AND 1409');
  await trino('DELETE FROM gold_ohlcv_1m WHERE minute(window_start) < 20');
  await trino('DELETE FROM silver_binance_trades WHERE source_sequence < 1200');
  for (const table of TABLES) {
    await trino(`ALTER TABLE ${table} EXECUTE optimize`);
    await trino(`ALTER TABLE ${table} EXECUTE expire_snapshots(retention_threshold => '0s')`);
  }
  expect(await rows('import', frames(trades.slice(550)))).toMatchObject([
    { new: trades.length - 600, duplicate: 50 },
  ]);
  await expectCandles(without(without(trades, 1100, 1149), 1400, 1409));
  expect(await rows('dlq')).toHaveLength(1);

  expect(await rows('import', frames(trades))).toMatchObject([{ new: 60 }]);
  await expectCandles(trades);
});

test('a rebuild gives the same rows on either engine, and so does a query', async () => {
  const renumbered = [{ exchange: 'binance', symbol: 'BTCUSDT', from: '2024-03-02T00:00:30Z' }];
  const { rows, trino, job } = deployment({ renumbered });
  const orders = makeOrders(new Random(2), 300, { maxPauseMs: 20_000 });
  const aroundRestart = (firstId, seconds) =>
    makeOrders(new Random(firstId), 5, {
      firstId,
      startMicros: Date.UTC(2024, 2, 2, 0, 0, seconds) * 1000,
      maxPauseMs: 1000,
    });
  const huge = { ...orders[0][0], id: 1, price: '0.000000000007', quantity: '98765432109876543210.12345678' };
  await rows(
    'import',
    scratch.file('BTCUSDT.csv', orders.map(binanceAggregateRow)),
    frames([...aroundRestart(9000, 1), ...aroundRestart(1, 40)].flat()),
    scratch.file('pepe.ndjson', [binanceFrame(huge, 'PEPEUSDT')]),
    scratch.file('XBTEUR.csv', orders.flat().map(krakenOldRow)),
  );
  const query = `SELECT * FROM (${ALL_CANDLES}) ORDER BY timeframe, exchange, symbol, window_start`;
  const values = (candles) => candles.map((row) => ({ ...row, created_at: null, updated_at: null }));
  const expected = await trino(query);
  expect(await rows('sql', query)).toEqual(expected);

  for (const engine of ['trino', 'embedded']) {
    for (const name of Object.keys(TIMEFRAME_MINUTES)) await trino(`DELETE FROM gold_ohlcv_${name}`);
    await job(
      'ohlcv',
      '--from',
      '2024-03-01T00:10:30',
      '--to',
      '2024-03-01T00:20',
      '--timeframe',
      '5m',
      '--engine',
      engine,
    );
    const inRange = ({ timeframe, window_start: start }) =>
      timeframe === '5m' && /03-01T00:1[05]/.test(start);
    expect(values(await trino(query))).toEqual(values(expected.filter(inRange)));
    await job('ohlcv', '--from', '2020-01-01', '--to', '2025-01-01', '--engine', engine);
    expect(values(await trino(query))).toEqual(values(expected));
  }
});

test("Trino's query for one hour of a busy day reads only that hour's files", async () => {
  const { rows, trino } = deployment();
  const start = Date.UTC(2024, 2, 1) * 1000;
  const trades = makeOrders(new Random(3), 12_000, { startMicros: start, maxPauseMs: 4000 }).flat();
  await rows('import', frames(trades));
  const inHour = trades.filter(
    ({ timestampMicros }) => Math.floor((timestampMicros - start) / 36e8) === 2,
  ).length;
  expect(inHour).toBeLessThan(trades.length / 4);
  for (const condition of [
    "exchange_date = DATE '2024-03-01' AND exchange_hour = 2",
    `"timestamp" >= ${start + 72e8} AND "timestamp" < ${start + 108e8}`,
  ]) {
    const [{ 'Query Plan': plan }] = await trino(
      `EXPLAIN ANALYZE SELECT sum(quantity) FROM gold_crypto_trades WHERE ${condition}`,
    );
    expect(plan).toMatch(
      new RegExp(`Input: ${inHour} rows \\([^)]*\\), (Filtered: [\\d.]+%, )?Physical input`),
    );
  }
});

describe('a service that is down or refuses us is named, with its address and setting', () => {
  const IMPORT = ['import', frames(makeOrders(new Random(4), 1).flat())];
  const failure = async (args, changes, environment) => {
    const { code, stderr } = await tickberg(
      [...args, ...configFlags(scratch, { ...stackSettings(), ...changes })],
      environment,
    );
    expect(code).toBe(1);
    return stderr;
  };

  test.each([
    ['catalog.uri', ['silver', '--once'], (uri) => ({ catalog: { type: 'rest', uri } })],
    ['s3.endpoint', IMPORT, (endpoint) => ({ s3: { ...STACK.s3, endpoint } })],
    ['trino.url', ['sql', '--engine', 'trino', 'SELECT 1'], (url) => ({ trino: { url } })],
  ])('%s', async (setting, args, changes) => {
    const server = createServer((socket) => socket.destroy());
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const url = `http://127.0.0.1:${server.address().port}`;
    const message = await failure(args, changes(url)).finally(() => server.close());
    expect(message).toContain(url);
    expect(message).toContain(setting);
  });

  test('the AWS credentials', async () => {
    const message = await failure(IMPORT, {}, { AWS_SECRET_ACCESS_KEY: 'hunter2' });
    expect(message).toMatch(/S3 at http:\/\/127\.0\.0\.1:19000.*credentials/s);
    expect(message).not.toContain('hunter2');
  });
});

test('Trino reads the signals as we do', async () => {
  const { rows, trino, job, settings } = deployment();
  const venues = ['binance', 'kraken'].map((venue, seed) => {
    const trades = makeOrders(new Random(seed), 400, { maxPauseMs: 60_000 }).flat();
    const stray = (trade) => (seed === 1 && trade.id % 50 === 0 ? { ...trade, price: '70000' } : trade);
    return scratch.file('trades.csv', [
      TARDIS_HEADER,
      ...trades.map((trade) => tardisRow(stray(trade), venue, 'BTC/USD', trade.id)),
    ]);
  });
  await rows('import', ...venues);
  await job('signals', '--once');
  await rows('signals', '--reprocess');
  for (const table of [
    'whale_trades',
    'volume_aggregates',
    'spreads',
    'alerts',
    'anomalies',
    'anomalies_reprocessed',
  ]) {
    const query = `SELECT * FROM ${settings.signals.namespace}.${table} ORDER BY 1, 2, 3, 4`;
    const ours = await rows('sql', query);
    expect([table, ours.length > 0, await trino(query)]).toEqual([table, true, ours]);
  }
});

test('columns that we or Trino add are filled and kept, and one of a type that we cannot write is left alone', async () => {
  const { rows, trino } = deployment();
  const orders = makeOrders(new Random(2), 4, { maxPauseMs: 100 });
  const add = (index) => rows('import', scratch.file('BTCUSDT.csv', [binanceAggregateRow(orders[index])]));
  await add(0);
  await rows(
    'table',
    'add-column',
    'gold_crypto_trades',
    'ours',
    'decimal(12,2)',
    '--vendor-key',
    'agg_trade_id',
  );
  await trino('ALTER TABLE gold_crypto_trades ADD COLUMN agg_trade_id bigint');
  await trino('ALTER TABLE gold_crypto_trades ADD COLUMN note varchar');
  await trino('ALTER TABLE gold_crypto_trades ADD COLUMN tags map(varchar, varchar)');
  await add(1);
  await add(2);
  await rows('maintain');
  await trino(
    `UPDATE gold_crypto_trades SET note = 'kept', tags = map(ARRAY['a'], ARRAY['b']) WHERE source_sequence = ${orders[0][0].id}`,
  );
  await add(3);
  expect(await rows('maintain')).toContainEqual(
    expect.objectContaining({ table: 'gold_crypto_trades', action: 'compact' }),
  );
  expect(
    await trino(
      "SELECT ours, agg_trade_id, note, element_at(tags, 'a') tag FROM gold_crypto_trades ORDER BY source_sequence",
    ),
  ).toEqual([
    { ours: null, agg_trade_id: null, note: 'kept', tag: 'b' },
    ...orders.slice(1).map(([{ id }]) => ({ ours: String(id), agg_trade_id: id, note: null, tag: null })),
  ]);
});
