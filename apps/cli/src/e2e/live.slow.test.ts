import { existsSync } from 'node:fs';
import { startSimulator } from '@tickberg/simulator';
import {
  configFlags,
  eventually,
  logLines,
  plainDecimal,
  referenceCandles,
  candleValues,
  Scratch,
  startTickberg,
  tickberg,
  tickbergRows,
} from '@tickberg/testkit';

const MARKETS = [
  { venue: 'binance', base: 'PEPE', quote: 'USDT', price: 0.00001, tradesPerSecond: 40 },
  { venue: 'kraken', base: 'DOGE', quote: 'USD', price: 0.2, tradesPerSecond: 40 },
  { venue: 'coinbase', base: 'BTC', quote: 'USD', price: 64_000, tradesPerSecond: 40 },
];
const QUICK = {
  trigger: '300ms',
  ingest: { stall_timeout: '2s' },
  repair: { retry_delay: '200ms', attempts: 3 },
};

const scratch = new Scratch();
afterAll(() => scratch.remove());

let simulator;
let running;
afterEach(async () => {
  running?.child.kill('SIGKILL');
  await running?.exit;
  await simulator.close();
});

const logged = (pattern, since = 0) =>
  logLines(running.output.stderr)
    .slice(since)
    .filter(({ message }) => pattern.test(message));
const injectEverywhere = (fault) => MARKETS.forEach(({ venue }) => simulator.inject(venue, fault));
const lastIds = () => MARKETS.map(({ venue, base, quote }) => simulator.lastId(venue, base + quote));

/** Injects a fault, and waits until every venue has a new socket. */
async function reconnectAfter(fault) {
  const since = logLines(running.output.stderr).length;
  injectEverywhere(fault);
  await eventually(() =>
    expect(new Set(logged(/^connected/, since).map(({ exchange }) => exchange)).size).toBe(3),
  );
}

async function moreTrades(count) {
  const before = lastIds();
  await eventually(() => expect(lastIds().every((id, index) => id >= before[index] + count)).toBe(true));
}

async function expectTrueTrades(at, markets = MARKETS) {
  const query = 'SELECT lower(exchange) venue, count(*) trades FROM gold_crypto_trades GROUP BY 1 ORDER BY 1';
  const truth = markets.map(({ venue, base, quote }) => ({
    venue,
    trades: simulator.trades(venue, base + quote),
  }));
  const counts = truth
    .map(({ venue, trades }) => ({ venue, trades: trades.length }))
    .sort((a, b) => a.venue.localeCompare(b.venue));
  await eventually(async () => expect(await tickbergRows(['sql', query, ...at])).toEqual(counts));
  running.child.kill('SIGTERM');
  expect((await running.exit).code).toBe(0);
  const gold = await tickbergRows([
    'sql',
    'SELECT * FROM gold_crypto_trades ORDER BY source_sequence',
    ...at,
  ]);
  const minutes = await tickbergRows(['sql', 'SELECT * FROM gold_ohlcv_1m ORDER BY window_start', ...at]);
  for (const { venue, trades } of truth) {
    const ofVenue = (rows) => rows.filter(({ exchange }) => exchange === venue.toUpperCase());
    expect(
      ofVenue(gold).map((row) => [row.source_sequence, row.timestamp, row.price, row.quantity, row.side]),
    ).toEqual(
      trades.map((trade) => [
        trade.id,
        trade.timestampMicros,
        plainDecimal(trade.price),
        plainDecimal(trade.quantity),
        trade.side,
      ]),
    );
    expect(ofVenue(minutes).map(candleValues)).toEqual(referenceCandles(trades, 1));
  }
}

test('under every fault and a kill -9, gold ends with exactly the true trades', async () => {
  simulator = await startSimulator({ seed: 1, markets: MARKETS, historyMs: 5000, timeScale: 5 });
  const at = configFlags(scratch, { ...QUICK, exchanges: simulator.exchanges, backfill: '1h' });
  running = startTickberg(['run', ...at]);
  await eventually(() => expect(logged(/fetched what gold lacked/)).toHaveLength(3));

  await reconnectAfter({ kind: 'drop' });
  injectEverywhere({ kind: 'replay', count: 30 });
  injectEverywhere({ kind: 'lose-messages', count: 5 });
  await moreTrades(20);
  injectEverywhere({ kind: 'malformed', count: 2 });
  const forgotten = lastIds().map((id) => id + 30);
  MARKETS.forEach(({ venue, base, quote }, index) =>
    simulator.inject(venue, {
      kind: 'forget',
      symbol: base + quote,
      firstId: forgotten[index],
      lastId: forgotten[index] + 1,
    }),
  );
  await moreTrades(40);
  injectEverywhere({ kind: 'rate-limit', requests: 1, retryAfterSeconds: 1 });
  injectEverywhere({ kind: 'rest-lag', ms: 300 });
  await reconnectAfter({ kind: 'stall' });
  await reconnectAfter({ kind: 'shutdown-notice', closeAfterMs: 500 });
  await reconnectAfter({ kind: 'outage', ms: 700 });
  await eventually(() => expect(new Set(logged(/throttled/).map(({ exchange }) => exchange)).size).toBe(3));
  await eventually(() => expect(new Set(logged(/unfillable/).map(({ exchange }) => exchange)).size).toBe(3));

  running.child.kill('SIGKILL');
  await running.exit;
  await moreTrades(80);
  // No later trade will show these holes: one after the restart, and one behind a live socket.
  simulator.pause();
  injectEverywhere({ kind: 'rest-lag', ms: 0 });
  running = startTickberg(['run', ...at], { TICKBERG_BACKFILL: '1ms' });
  await eventually(() => expect(logged(/^connected/)).toHaveLength(3));
  injectEverywhere({ kind: 'lose-messages', count: 3 });
  for (const { venue, base, quote } of MARKETS) simulator.emit(venue, base + quote, 3);
  await expectTrueTrades(at);

  const gaps = await tickbergRows(['gaps', ...at]);
  for (const [index, { venue }] of MARKETS.entries()) {
    const ofVenue = gaps.filter(({ exchange }) => exchange === venue.toUpperCase());
    expect(ofVenue.filter(({ status }) => status !== 'filled')).toMatchObject([
      { status: 'unfillable', first_id: forgotten[index], trade_count: 2 },
    ]);
    expect(ofVenue.at(-1)).toMatchObject({ status: 'filled', last_id: lastIds()[index] });
    expect(simulator.stats(venue).limitBreaches).toBe(0);
    expect(simulator.stats(venue).mostOpenSockets).toBeLessThanOrEqual(2);
  }
  expect((await tickbergRows(['dlq', ...at])).length).toBe(6);
});

test('a venue that refuses us is a clear error while the others carry on, and SIGTERM commits what was received', async () => {
  simulator = await startSimulator({ seed: 2, markets: MARKETS, paused: true });
  simulator.inject('binance', { kind: 'block-region', blocked: true });
  simulator.inject('kraken', { kind: 'refuse-subscriptions', refused: true });
  const at = configFlags(scratch, { trigger: '1h', exchanges: simulator.exchanges });
  running = startTickberg([
    'run',
    '--port',
    '0',
    '--markets',
    'binance:PEPEUSDT,kraken:xdgusd,coinbase:btc/usd,coinbase:BTC-UDS',
    ...at,
  ]);
  const errors = () =>
    logLines(running.output.stderr)
      .filter(({ level }) => level === 'error')
      .map(({ message }) => message);
  const expected = [
    /^BINANCE at .* does not serve this region \(HTTP 451\)/,
    /^KRAKEN refused the subscription to DOGE\/USD: \w/,
    /^COINBASE has no market BTCUDS\. Did you mean BTCUSD\?/,
  ];
  await eventually(() =>
    expect(errors()).toEqual(
      expect.arrayContaining(expected.map((pattern) => expect.stringMatching(pattern))),
    ),
  );
  await eventually(() => expect(logged(/^connected/)).toHaveLength(1));

  await eventually(async () => {
    const health = await fetch(logged(/serving/)[0].url);
    expect([health.status, await health.json()]).toMatchObject([
      200,
      { status: 'degraded', parts: { 'coinbase socket 1': 'ok', 'job gold': 'ok' } },
    ]);
  });
  for (const line of logLines(running.output.stderr))
    expect(Object.keys(line)).toEqual(
      expect.arrayContaining(['timestamp', 'level', 'message', 'job', 'layer']),
    );

  // The close follows the trades on the socket, so once it is logged they have all been received.
  simulator.emit('coinbase', 'BTCUSD', 25);
  simulator.inject('coinbase', { kind: 'drop', how: 'close' });
  await eventually(() => expect(logged(/replacing the socket/)).toHaveLength(1));
  running.child.kill('SIGTERM');
  await running.exit;
  await expectTrueTrades(at, [MARKETS[2]]);
});

test('run fails when no market is left, and contacts no venue that it was not asked to', async () => {
  simulator = await startSimulator({ seed: 3, markets: MARKETS, paused: true });
  const exit = await tickberg([
    'run',
    '--markets',
    'binance:PEPEUSTD',
    ...configFlags(scratch, { exchanges: simulator.exchanges }),
  ]);
  expect(exit).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('tickberg: BINANCE has no market PEPEUSTD. Did you mean PEPEUSDT?'),
  });
  expect(simulator.stats('kraken')).toMatchObject({ connections: 0, restRequests: 0 });
});

test('ingest --check shows trades, skew and REST for each venue, and writes nothing', async () => {
  simulator = await startSimulator({ seed: 4, markets: MARKETS, historyMs: 1000 });
  const warehouse = `${scratch.root}/unwritten`;
  const at = configFlags(scratch, { warehouse, exchanges: simulator.exchanges });
  const rows = await tickbergRows(['ingest', '--check', ...at]);
  expect(rows.map(({ check, status }) => `${check} ${status}`)).toEqual(
    MARKETS.flatMap(() =>
      ['markets', 'REST', 'clock skew', 'socket', 'trade', 'trade', 'trade'].map((check) => `${check} ok`),
    ),
  );
  expect(rows.at(-1).detail).toMatch(/^BTCUSD #\d+ (BUY|SELL) [\d.]+ at [\d.]+, 20\d\d-/);
  expect(existsSync(warehouse)).toBe(false);
  simulator.inject('coinbase', { kind: 'block-region', blocked: true });
  expect(await tickberg(['ingest', '--check', '--markets', 'coinbase:BTC-USD', ...at])).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('HTTP 451'),
  });
});
