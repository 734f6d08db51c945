import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { startSimulator } from '@tickberg/simulator';
import {
  candleValues,
  configFlags,
  eventually,
  referenceCandles,
  Scratch,
  STACK,
  STACK_BROKER,
  stackCommand,
  stackSettings,
  start,
  startTickberg,
  tickbergRows,
  TIMEFRAME_MINUTES,
  WORKSPACE_ROOT,
} from '@tickberg/testkit';
import { Kafka, logLevel } from 'kafkajs';

const JOBS = ['ingest', 'bronze', 'silver', 'gold', 'ohlcv', 'signals'];
const MARKETS = [
  { venue: 'binance', base: 'PEPE', quote: 'USDT', price: 0.00001, tradesPerSecond: 20 },
  { venue: 'coinbase', base: 'BTC', quote: 'USD', price: 64_000, tradesPerSecond: 20 },
  { venue: 'kraken', base: 'DOGE', quote: 'USD', price: 0.2, tradesPerSecond: 20 },
];
const PATIENCE_MS = 180_000;

const scratch = new Scratch();
afterAll(() => scratch.remove());

let simulator;
let catalog;
let at;
let processes;

/** Stands before the catalog, and can lose the reply to a commit that it has passed on. */
async function catalogProxy() {
  const proxy = { toLose: new Set(), lost: [] };
  proxy.server = createServer((incoming, reply) => {
    const { method, url, headers } = incoming;
    const onward = request(STACK.catalog.uri + url, { method, headers, agent: false }, (answer) => {
      const table = url.split('/').at(-1);
      if (method === 'POST' && answer.statusCode === 200 && proxy.toLose.delete(table)) {
        proxy.lost.push(table);
        answer.resume();
        reply.destroy();
      } else
        answer.on('error', () => reply.destroy()).pipe(reply.writeHead(answer.statusCode, answer.headers));
    });
    incoming.pipe(onward.on('error', () => reply.destroy()));
  });
  await once(proxy.server.listen(0, '127.0.0.1'), 'listening');
  return proxy;
}

async function deleteTopics() {
  const admin = new Kafka({ brokers: [STACK_BROKER], logLevel: logLevel.NOTHING }).admin();
  const ours = async () =>
    (await admin.listTopics()).filter((topic) => topic.startsWith('market.crypto.trades.'));
  await admin.connect();
  await admin.deleteTopics({ topics: await ours() });
  await eventually(async () => expect(await ours()).toEqual([]));
  await admin.disconnect();
}

beforeEach(async () => {
  await deleteTopics();
  simulator = await startSimulator({ seed: 1, markets: MARKETS, historyMs: 2000 });
  catalog = await catalogProxy();
  const settings = stackSettings();
  at = configFlags(scratch, {
    ...settings,
    catalog: { type: 'rest', uri: `http://127.0.0.1:${catalog.server.address().port}` },
    kafka: { brokers: [STACK_BROKER], group: settings.namespace },
    exchanges: simulator.exchanges,
    trigger: '2s',
    backfill: '1h',
  });
  processes = [];
});

afterEach(async () => {
  for (const { child } of processes) child.kill('SIGKILL');
  await Promise.all(processes.map(({ exit }) => exit));
  await simulator.close();
  catalog.server.close().closeAllConnections();
  for (const service of ['s3', 'catalog', 'kafka']) await stackCommand('up', service);
  await deleteTopics();
});

const startJob = (job) => ({
  job,
  ...start(process.execPath, [`${WORKSPACE_ROOT}/apps/${job}/dist/main.js`, '--port', '0', ...at]),
});
const trino = (query) => tickbergRows(['sql', '--engine', 'trino', query, ...at]);
const lastIds = () => MARKETS.map(({ venue, base, quote }) => simulator.lastId(venue, base + quote));

/** Waits for every venue's daily candles to count at least the trades that there are now. No job may have ended. */
async function caughtUp() {
  const wanted = lastIds();
  const query =
    'SELECT CAST(sum(trade_count) AS bigint) trades FROM gold_ohlcv_1d GROUP BY exchange ORDER BY exchange';
  let ended;
  await eventually(async () => {
    ended = processes.find(({ child }) => child.exitCode !== null);
    if (ended !== undefined) return;
    await new Promise((resolve) => setTimeout(resolve, 1500));
    expect((await trino(query)).map(({ trades }, index) => Math.min(trades, wanted[index]))).toEqual(wanted);
  }, PATIENCE_MS);
  expect(ended?.output.stderr).toBeUndefined();
}

async function expectTrueCandles() {
  simulator.pause();
  await caughtUp();
  for (const { output } of processes) {
    const [url] = /http:\/\/127\.0\.0\.1:\d+\/health/.exec(output.stderr);
    await eventually(async () => expect((await fetch(url)).status).toBe(200));
  }
  for (const { child } of processes) child.kill('SIGTERM');
  for (const { exit } of processes) expect(await exit).toMatchObject({ code: 0 });
  for (const [name, minutes] of Object.entries(TIMEFRAME_MINUTES)) {
    const stored = await trino(`SELECT * FROM gold_ohlcv_${name} ORDER BY exchange, window_start`);
    const truth = MARKETS.flatMap(({ venue, base, quote }) =>
      referenceCandles(simulator.trades(venue, base + quote), minutes),
    );
    expect(stored.map(candleValues)).toEqual(truth);
  }
  // Gold would hide a row that an earlier layer had repeated.
  for (const { venue } of MARKETS) {
    const repeats = `SELECT
      (SELECT count(*) - count(DISTINCT (topic, "partition", "offset")) FROM bronze_${venue}_trades WHERE topic LIKE 'market.%') bronze,
      (SELECT count(*) - count(DISTINCT (source_id, platform_sequence, message_id)) FROM silver_${venue}_trades WHERE source_id LIKE 'market.%') silver`;
    expect(await trino(repeats)).toEqual([{ bronze: 0, silver: 0 }]);
  }
  expect(await trino('SELECT error_detail FROM silver_dlq_trades')).toEqual([]);
}

test('a process for each job gives the true candles, though each job and each service is killed in turn', async () => {
  processes = JOBS.map(startJob);
  await caughtUp();
  for (const [index, job] of JOBS.entries()) {
    processes[index].child.kill('SIGKILL');
    await processes[index].exit;
    processes[index] = startJob(job);
    await eventually(() => expect(processes[index].output.stderr).toContain('serving'));
  }
  await caughtUp();
  for (const [service, setting] of [
    ['kafka', 'kafka.brokers'],
    ['catalog', 'catalog.uri'],
    ['s3', 's3.endpoint'],
  ]) {
    const seen = processes.map(({ output }) => output.stderr.length);
    await stackCommand('kill', service);
    await eventually(() =>
      expect(processes.map(({ output }, index) => output.stderr.slice(seen[index])).join()).toContain(
        setting,
      ),
    );
    await stackCommand('up', service);
    await caughtUp();
  }
  await expectTrueCandles();
}, 900_000);

test('so do two copies of each job, though the reply to a commit of each table is lost', async () => {
  processes = [...JOBS, ...JOBS].map(startJob);
  await caughtUp();
  const tables = [
    'bronze_binance_trades',
    'silver_kraken_trades',
    'gold_crypto_trades',
    'gold_ohlcv_1m',
    'gold_ohlcv_1d',
  ];
  catalog.toLose = new Set(tables);
  await eventually(() => expect(catalog.lost).toHaveLength(tables.length), PATIENCE_MS);
  await expectTrueCandles();
}, 600_000);

test('so does run, with the same settings', async () => {
  processes = [startTickberg(['run', '--port', '0', ...at])];
  await caughtUp();
  await expectTrueCandles();
});
