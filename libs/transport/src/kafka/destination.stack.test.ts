import { randomBytes } from 'node:crypto';
import { loadSettings } from '@tickberg/runtime';
import { eventually } from '@tickberg/testkit';
import { Kafka, logLevel } from 'kafkajs';
import Broker from 'kafkajs/src/broker/index.js';
import { KafkaDestination } from './destination';
import { TopicReader } from './topic-reader';

const BROKER = '127.0.0.1:19092';
const LOG = { debug: () => undefined };
const admin = new Kafka({ brokers: [BROKER], logLevel: logLevel.NOTHING }).admin();

let exchange;
let topic;
let destination;
let reader;
beforeEach(async () => {
  exchange = `TEST${randomBytes(4).toString('hex').toUpperCase()}`;
  topic = `market.crypto.trades.${exchange.toLowerCase()}`;
  const environment = { TICKBERG_KAFKA_BROKERS: BROKER, TICKBERG_KAFKA_PARTITIONS_OTHERS: '1' };
  const { kafka } = (await loadSettings({ environment })).settings;
  destination = new KafkaDestination(kafka, LOG);
  reader = new TopicReader(kafka, LOG);
  await admin.connect();
});
afterEach(async () => {
  jest.restoreAllMocks();
  await Promise.all([destination.close(), reader.close()]);
  await admin.deleteTopics({ topics: [topic] });
  await admin.disconnect();
});

const message = (bytes) => ({
  exchange,
  symbol: 'S',
  bytes,
  format: 'f',
  context: null,
  topic,
  receivedMicros: 1,
});
const messages = (text) => [...text].map((letter) => message(Buffer.from(letter)));

async function held() {
  const [{ high }] = await reader.watermarks(topic);
  const values = [];
  while (values.length < high)
    for (const { value } of await reader.fetch(topic, 0, values.length)) values.push(value);
  return values;
}

test('a send whose acknowledgement is lost is stored once, though the next delivery is longer', async () => {
  const first = messages('ab');
  const { produce } = Broker.prototype;
  const lossy = jest.spyOn(Broker.prototype, 'produce').mockImplementation(async function (request) {
    await produce.call(this, request);
    throw new Error('the reply was lost');
  });
  await expect(destination.deliver(exchange, first)).rejects.toMatchObject({ kind: 'unavailable' });
  lossy.mockRestore();
  await destination.deliver(exchange, [...first, ...messages('c')]);
  expect((await held()).join('')).toBe('abc');
});

test('blocks that together pass the size limit of a batch all arrive, in order', async () => {
  const blocks = Array.from({ length: 5 }, () => randomBytes(512 << 10));
  await destination.deliver(exchange, blocks.map(message));
  expect(Buffer.concat(await held()).equals(Buffer.concat(blocks))).toBe(true);
});

test('a topic that is deleted under it is made again', async () => {
  await destination.deliver(exchange, messages('a'));
  await admin.deleteTopics({ topics: [topic] });
  await eventually(async () => expect(await admin.listTopics()).not.toContain(topic));
  const later = messages('b');
  await eventually(() => destination.deliver(exchange, later));
  expect((await held()).join('')).toBe('b');
});
