import { join } from 'node:path';
import { startSimulator } from '@tickberg/simulator';
import {
  configFlags,
  eventually,
  logLines,
  plainDecimal,
  Scratch,
  start,
  startTickberg,
  succeeded,
  tickberg,
  tickbergRows,
  WORKSPACE_ROOT,
} from '@tickberg/testkit';
import { Kafka, logLevel } from 'kafkajs';
import { startTestRegistry } from '../../../libs/transport/src/test-registry';

const BROKER = '127.0.0.1:19092';
const MARKETS = [
  { venue: 'binance', base: 'PEPE', quote: 'USDT', price: 0.00001, tradesPerSecond: 30 },
  { venue: 'kraken', base: 'DOGE', quote: 'USD', price: 0.2, tradesPerSecond: 30 },
  { venue: 'coinbase', base: 'BTC', quote: 'USD', price: 64_000, tradesPerSecond: 30 },
];
const TOPICS = MARKETS.map(({ venue }) => `market.crypto.trades.${venue}`);

const scratch = new Scratch();
const stack = (...args) => succeeded(start(join(WORKSPACE_ROOT, 'tools/stack/stack.sh'), args));

async function withAdmin(work) {
  const admin = new Kafka({ brokers: [BROKER], logLevel: logLevel.NOTHING }).admin();
  await admin.connect();
  return work(admin).finally(() => admin.disconnect());
}

const deleteTopics = () =>
  withAdmin(async (admin) => {
    const existing = async () => (await admin.listTopics()).filter((topic) => TOPICS.includes(topic));
    await admin.deleteTopics({ topics: await existing() });
    await eventually(async () => expect(await existing()).toEqual([]));
  });

let simulator;
let running;
beforeEach(async () => {
  await deleteTopics();
  simulator = await startSimulator({ seed: 3, markets: MARKETS, historyMs: 5000 });
});
afterEach(async () => {
  running?.child.kill('SIGKILL');
  await running?.exit;
  await simulator.close();
});
afterAll(async () => {
  await deleteTopics();
  scratch.remove();
});

const settingsWith = (kafka = {}) =>
  configFlags(scratch, {
    trigger: '300ms',
    repair: { retry_delay: '500ms' },
    backfill: '1h',
    exchanges: simulator.exchanges,
    kafka: { brokers: [BROKER], group: `test-${process.pid}-${Date.now()}`, ...kafka },
  });
const logged = (pattern) => logLines(running.output.stderr).filter(({ message }) => pattern.test(message));
const sql = (query, at) => tickbergRows(['sql', query, ...at]);

async function expectTrueTrades(at) {
  const truth = MARKETS.flatMap(({ venue, base, quote }) =>
    simulator
      .trades(venue, base + quote)
      .map(({ id, timestampMicros, price, quantity, side }) => [
        ...[venue, base, quote, id, timestampMicros],
        ...[plainDecimal(price), plainDecimal(quantity), side],
      ]),
  );
  const query = `SELECT lower(exchange) venue, base_asset, currency, source_sequence, "timestamp", price, quantity, side
    FROM gold_crypto_trades ORDER BY venue = 'coinbase', venue, source_sequence`;
  await eventually(async () => expect((await sql(query, at)).map(Object.values)).toEqual(truth));
}

async function moreTrades(count) {
  const before = simulator.lastId('coinbase', 'BTCUSD');
  await eventually(() => expect(simulator.lastId('coinbase', 'BTCUSD')).toBeGreaterThan(before + count));
}

test('run takes every trade through Kafka to gold, and rides out the loss of the broker', async () => {
  const at = settingsWith();
  running = startTickberg(['run', ...at]);
  await eventually(() => expect(logged(/fetched what gold lacked/)).toHaveLength(3));
  await moreTrades(30);
  await stack('kill', 'kafka');
  try {
    const complaining = () =>
      new Set(logged(/^Kafka at 127.0.0.1:19092 \(kafka.brokers\)/).map(({ job }) => job));
    await eventually(() => expect(complaining()).toEqual(new Set(['ingest', 'bronze'])));
    for (const job of ['ingest', 'bronze']) {
      const { code, stderr } = await tickberg([job, '--once', ...at]);
      expect(stderr).toContain(`Kafka at ${BROKER} (kafka.brokers) is not available`);
      expect(code).toBe(1);
    }
  } finally {
    await stack('up', 'kafka');
  }
  simulator.pause();
  await expectTrueTrades(at);
  running.child.kill('SIGTERM');
  expect((await running.exit).code).toBe(0);
  expect(logLines(running.output.stderr).filter(({ level }) => level === 'error')).toEqual([]);

  const [frames] = await sql(
    `SELECT count(*) total, count(DISTINCT raw_bytes) different, count(DISTINCT "partition") AS partitions,
       min(format) AS format, min(context) AS context
     FROM bronze_binance_trades WHERE topic = 'market.crypto.trades.binance'`,
    at,
  );
  expect(frames.total).toBeGreaterThan(30);
  expect(frames).toMatchObject({
    different: frames.total,
    partitions: 1,
    format: 'binance-frames',
    context: '{"pairs":["PEPE/USDT"]}',
  });
  expect(await sql('SELECT DISTINCT topic FROM bronze_kraken_trades ORDER BY 1', at)).toEqual([
    { topic: 'kraken-rest' },
    { topic: 'market.crypto.trades.kraken' },
  ]);
  const { topics } = await withAdmin((admin) => admin.fetchTopicMetadata({ topics: TOPICS }));
  const partitionsOf = (topic) => topics.find(({ name }) => name === topic).partitions.length;
  expect(TOPICS.map(partitionsOf)).toEqual([40, 20, 20]);
});

test('trades that travel as Avro reach gold the same, and repair fills what the sockets lost', async () => {
  const registry = await startTestRegistry();
  try {
    const at = settingsWith({ encoding: 'avro', schema_registry_url: registry.url });
    running = startTickberg(['run', ...at]);
    await eventually(() => expect(logged(/fetched what gold lacked/)).toHaveLength(3));
    for (const { venue } of MARKETS) simulator.inject(venue, { kind: 'lose-messages', count: 3 });
    await moreTrades(60);
    simulator.pause();
    await expectTrueTrades(at);
    running.child.kill('SIGTERM');
    expect((await running.exit).code).toBe(0);
    const [id] = registry.subjects.get('market.crypto.trades-value');
    for (const { venue } of MARKETS)
      expect(await sql(`SELECT max(schema_id) id FROM silver_${venue}_trades`, at)).toEqual([{ id }]);
  } finally {
    await registry.close();
  }
});
