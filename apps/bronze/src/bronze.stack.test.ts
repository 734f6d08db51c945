import { randomBytes } from 'node:crypto';
import { TRADE_V2_SCHEMA } from '@tickberg/exchanges';
import {
  binanceFrame,
  configFlags,
  eventually,
  logLines,
  Scratch,
  start,
  startTickberg,
  succeeded,
  tickberg,
  tickbergRows,
} from '@tickberg/testkit';
import { SchemaRegistry } from '@tickberg/transport';
import avro from 'avsc';
import { Kafka, logLevel } from 'kafkajs';
import { startTestRegistry } from '../../../libs/transport/src/test-registry';

const BROKER = '127.0.0.1:19092';
const PARTITIONS = 4;
const TIME = 1_709_251_200_000_000;

const scratch = new Scratch();
const kafka = new Kafka({ brokers: [BROKER], logLevel: logLevel.NOTHING });
const admin = kafka.admin();
beforeAll(() => admin.connect());
afterAll(async () => {
  await admin.disconnect();
  scratch.remove();
});

// Each test has a venue, a group and a warehouse of its own.
let venue;
let topic;
let at;
let copies;
let produced;
beforeEach(async () => {
  venue = `test${randomBytes(4).toString('hex')}`;
  topic = `market.crypto.trades.${venue}`;
  at = configFlags(scratch, { trigger: '100ms', kafka: { brokers: [BROKER], group: venue } });
  copies = [];
  produced = 0;
  await createTopic();
});
afterEach(async () => {
  for (const { child } of copies) child.kill('SIGKILL');
  await Promise.all(copies.map(({ exit }) => exit));
  await deleteTopic();
});

async function createTopic() {
  await admin.createTopics({ topics: [{ topic, numPartitions: PARTITIONS }], waitForLeaders: false });
  await eventually(() => admin.fetchTopicOffsets(topic));
}

async function deleteTopic() {
  await admin.deleteTopics({ topics: [topic] });
  await eventually(async () => expect(await admin.listTopics()).not.toContain(topic));
}

const nextFrame = () =>
  binanceFrame({
    id: ++produced,
    timestampMicros: TIME + 1000 * produced,
    price: '1',
    quantity: '2',
    side: 'BUY',
  });

function produce(count, ...flags) {
  const lines = Array.from({ length: count }, () => nextFrame()).map((frame, index) => `${index}|${frame}`);
  const file = scratch.file('frames', lines);
  return succeeded(start('kcat', ['-P', '-b', BROKER, '-t', topic, '-K', '|', ...flags, '-l', file]));
}

const bronzeOnce = (...flags) => tickberg(['bronze', '--once', '--exchange', venue, ...flags, ...at]);
const sql = (query) => tickbergRows(['sql', query, ...at]);
const counts = async () =>
  (await sql(`SELECT count(*) total, count(DISTINCT raw_bytes) different FROM bronze_${venue}_trades`))[0];
const expectStored = (total = produced) =>
  eventually(async () => expect(await counts()).toEqual({ total, different: total }));
const shareOf = ({ output }) =>
  logLines(output.stderr).findLast(({ message }) => message === 'assigned')?.partitions;
const expectShares = (some, shares) => eventually(() => expect(some.map(shareOf)).toEqual(shares));

function startCopy() {
  copies.push(startTickberg(['bronze', '--exchange', venue, ...at]));
  return copies.at(-1);
}

test('frames that kcat produced in each codec, with no headers, arrive once and reach silver', async () => {
  for (const codec of ['none', 'gzip', 'snappy', 'lz4', 'zstd']) await produce(4000, '-z', codec);
  // With no venue named, it finds the topic by itself.
  const before = await admin.listTopics();
  await succeeded(startTickberg(['bronze', '--once', ...at]));
  await admin.deleteTopics({ topics: (await admin.listTopics()).filter((name) => !before.includes(name)) });
  expect((await bronzeOnce()).code).toBe(0);
  await expectStored();
  await succeeded(startTickberg(['silver', '--once', ...at]));
  expect(await sql(`SELECT count(DISTINCT source_sequence) trades FROM silver_${venue}_trades`)).toEqual([
    { trades: produced },
  ]);
});

test('copies share a topic, and a stalled, a killed and a passing one repeat nothing', async () => {
  const [first, second] = [startCopy(), startCopy()];
  await expectShares([first, second], [2, 2]);
  await produce(500);
  await expectStored();

  await produce(5000);
  first.child.kill('SIGSTOP');
  await produce(500);
  await expectShares([second], [4]);
  await expectStored();
  first.child.kill('SIGCONT');
  await produce(500);
  await expectShares([first, second], [2, 2]);
  const [{ code }] = await Promise.all([bronzeOnce(), produce(5000)]);
  expect(code).toBe(0);

  second.child.kill('SIGKILL');
  await produce(500);
  await expectStored();
  await produce(100);
  await eventually(async () => {
    const [{ partitions }] = await admin.fetchOffsets({ groupId: venue, topics: [topic] });
    expect(partitions.reduce((sum, { offset }) => sum + Number(offset), 0)).toBe(produced);
  });
  first.child.kill('SIGTERM');
  expect((await first.exit).code).toBe(0);
  expect(await counts()).toEqual({ total: produced, different: produced });
});

test('a topic that was made again stops it even after outgrowing the stored offsets', async () => {
  await produce(40);
  const copy = startCopy();
  await expectStored();
  copy.child.kill('SIGSTOP');
  await deleteTopic();
  await createTopic();
  await produce(400);
  copy.child.kill('SIGCONT');
  const { code, stderr } = await copy.exit;
  expect(stderr).toMatch(/has another message at offset .* made again.*--skip-lost/);
  expect(code).toBe(1);
  expect((await bronzeOnce('--skip-lost')).code).toBe(0);
  expect((await bronzeOnce()).code).toBe(0);
  await expectStored();
});

test('messages that were deleted unread stop it, and those that it had read do not', async () => {
  const deleteBefore = (offset) =>
    admin.deleteTopicRecords({ topic, partitions: [{ partition: 0, offset }] });
  await produce(10, '-p', '0');
  await bronzeOnce();
  await deleteBefore('10');
  await produce(10, '-p', '0');
  expect((await bronzeOnce()).code).toBe(0);
  await produce(10, '-p', '0');
  await deleteBefore('24');
  const { code, stderr } = await bronzeOnce();
  expect(stderr).toMatch(/no longer has offsets 20 to 23.*--skip-lost/);
  expect(code).toBe(1);
  expect((await bronzeOnce('--skip-lost')).code).toBe(0);
  await expectStored(26);
});

test('of transactions it takes only what was committed', async () => {
  const producer = kafka.producer({ transactionalId: venue, idempotent: true, retry: { retries: 20 } });
  await eventually(() => producer.connect());
  for (const ending of ['commit', 'abort', 'commit', 'abort']) {
    const transaction = await producer.transaction();
    await transaction.send({ topic, messages: [{ partition: 0, value: nextFrame() }] });
    await transaction[ending]();
  }
  await producer.disconnect();
  await eventually(async () => {
    expect((await bronzeOnce()).code).toBe(0);
    expect(await sql(`SELECT "offset" FROM bronze_${venue}_trades ORDER BY 1`)).toEqual([
      { offset: 0 },
      { offset: 4 },
    ]);
  });
});

test("Avro of a later version is read by the registry's schema, and a registry that is down loses nothing", async () => {
  const registry = await startTestRegistry();
  const ours = JSON.parse(TRADE_V2_SCHEMA);
  const later = { ...ours, fields: [{ name: 'desk', type: 'string', default: '' }, ...ours.fields] };
  const id = await new SchemaRegistry(registry.url).register(
    'market.crypto.trades-value',
    JSON.stringify(later),
  );
  const trade = {
    ...{
      message_id: 'm',
      trade_id: 'a1',
      symbol: 'BTCUSD',
      exchange: venue,
      asset_class: 'crypto',
      currency: 'USD',
    },
    ...{
      timestamp: TIME,
      ingestion_timestamp: TIME,
      price: Buffer.of(7),
      quantity: Buffer.of(1),
      side: 'BUY',
    },
  };
  const value = Buffer.concat([Buffer.of(0, 0, 0, 0, id), avro.Type.forSchema(later).toBuffer(trade)]);
  await succeeded(
    start('kcat', ['-P', '-b', BROKER, '-t', topic, '-z', 'lz4', scratch.file('trade', value)]),
  );
  const bronzeWith = ({ url }) =>
    tickberg(['bronze', '--once', '--exchange', venue, ...at], { TICKBERG_KAFKA_SCHEMA_REGISTRY_URL: url });

  const gone = await startTestRegistry();
  await gone.close();
  expect(await bronzeWith(gone)).toMatchObject({ code: 1, stderr: expect.stringContaining(gone.url) });
  expect((await bronzeWith(registry)).code).toBe(0);
  await registry.close();
  await succeeded(startTickberg(['silver', '--once', ...at]));
  expect(await sql(`SELECT price, schema_id FROM silver_${venue}_trades`)).toEqual([
    { price: '0.00000007', schema_id: id },
  ]);
});

test('a broker that will not take our credentials is named, and the password is not', async () => {
  const { code, stderr } = await tickberg(['bronze', '--once', '--debug', ...at], {
    TICKBERG_LOG_LEVEL: 'debug',
    TICKBERG_KAFKA_SASL_USERNAME: 'reader',
    TICKBERG_KAFKA_SASL_PASSWORD: 'hunter2',
  });
  expect(stderr).toMatch(/Kafka at 127.0.0.1:19092 \(kafka.brokers\) refused our credentials.*kafka.sasl/);
  expect(stderr).not.toContain('hunter2');
  expect(code).toBe(1);
});
