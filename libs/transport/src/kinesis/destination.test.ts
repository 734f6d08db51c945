import { randomBytes } from 'node:crypto';
import { callOf, standIn, useAws } from '@tickberg/iceberg/testing';
import { recordOf } from '../headers';
import { KinesisDestination } from './destination';
import { StreamReader } from './stream-reader';
import { streamsOf } from './stream-names';
import { TestKinesis } from './test-kinesis';

const TOPIC = 'market.crypto.trades.binance';
const clock = { nowMs: Date.now, sleep: async () => undefined };

let kinesis;
let server;
let errors;
let destination;

beforeEach(async () => {
  kinesis = new TestKinesis('trades-binance');
  server = await standIn((seen) => kinesis.answer(callOf(seen)));
  useAws(server.url);
  errors = [];
  const log = { error: (_fields, text) => errors.push(text) };
  destination = new KinesisDestination(streamsOf('trades-{exchange}', ['BINANCE', 'KRAKEN']), log, clock);
});

const frame = (bytes, changes) => ({
  exchange: 'BINANCE',
  symbol: 'BTCUSDT',
  bytes: Buffer.from(bytes),
  format: 'binance-frames',
  context: '{"pairs":["BTC/USDT"]}',
  topic: TOPIC,
  offset: 4096,
  receivedMicros: 1234,
  ...changes,
});
const stored = () => kinesis.shards[0].records.map(({ data }) => atob(data));
const requests = () => server.seen.map((seen) => callOf(seen).input.Records.map(({ Data }) => atob(Data)));

async function bronzeRows() {
  const { records } = await new StreamReader(kinesis.name, clock).read(kinesis.shards[0].id, {});
  const origin = { topic: TOPIC, recognise: () => 'recognised', nowMicros: 0 };
  return records.map((record) => recordOf({ ...record, offset: 7, timestampMs: record.arrivalMs }, origin));
}

test('frames go verbatim under their symbols, in requests within the limits', async () => {
  const texts = Array.from({ length: 1001 }, (_, index) => `{"t":${index}}`);
  const large = Array.from({ length: 12 }, (_, index) => String(index).padEnd(1_000_000));
  await destination.deliver(
    'BINANCE',
    [...texts, ...large].map((text) => frame(text)),
  );
  expect(stored().join()).toBe([...texts, ...large].join());
  expect(new Set(kinesis.shards[0].records.map(({ key }) => key))).toEqual(new Set(['BTCUSDT']));
  expect(requests()[0]).toHaveLength(500);
});

test('only the records that failed are sent again, also when the delivery itself comes again', async () => {
  const messages = ['a', 'b', 'c'].map((text) => frame(text));
  kinesis.refuses = (text) => text === 'b';
  await expect(destination.deliver('BINANCE', messages)).rejects.toMatchObject({
    retryable: true,
    message: expect.stringContaining('the Kinesis stream trades-binance: AWS is throttling it'),
  });
  kinesis.refuses = () => false;
  await destination.deliver('BINANCE', [...messages, frame('d')]);
  expect(requests().map((texts) => texts.join(''))).toEqual(['abc', 'b', 'b', 'b', 'b', 'b', 'bd']);
  expect(stored().join('')).toBe('acbd');
});

test.each([
  [
    'a REST page',
    '[]',
    { topic: 'binance-rest', format: 'binance-rest', context: '{"symbol":"BTC/USDT"}' },
    7,
  ],
  ["an archive's block", '1,2\n', { topic: 'day.zip#abc', format: 'csv', context: '{"line":2}' }, 4096],
  ['a frame over 1 MiB', 'x'.repeat(2 << 20), {}, 7],
  ['a frame that looks wrapped', 'tickberg/1 {}\n', {}, 7],
])('%s reaches bronze as it would through Kafka', async (_name, text, changes, offset) => {
  const { format, context, topic, receivedMicros } = frame(text, changes);
  await destination.deliver('BINANCE', [frame(text, changes)]);
  const [{ bytes, ...row }] = await bronzeRows();
  expect(bytes.toString()).toBe(text);
  expect(row).toMatchObject({ format, context, topic, receivedMicros, offset });
});

test('a frame keeps a base and quote that cannot be guessed, and needs no symbol', async () => {
  const context = '{"pairs":["ABC/XYZ"]}';
  await destination.deliver('BINANCE', [
    frame('a', { symbol: 'ABCXYZ', context }),
    frame('b', { symbol: '', context: null }),
  ]);
  expect(stored()).toEqual(['a', 'b']);
  expect((await bronzeRows()).map((row) => row.context)).toEqual([context, null]);
});

test("another producer's record that only looks wrapped is kept as it is", async () => {
  kinesis.put('key', 'tickberg/1 {}\nno gzip');
  expect((await bronzeRows())[0].bytes.toString()).toBe('tickberg/1 {}\nno gzip');
});

test('a message that can never fit is reported, and holds up no other', async () => {
  await destination.deliver('BINANCE', [frame(randomBytes(1 << 20)), frame('a')]);
  expect([stored(), errors]).toEqual([['a'], [expect.stringContaining('over 1 MiB')]]);
});

test('a missing stream is named, with the action and the setting', async () => {
  await expect(destination.deliver('KRAKEN', [frame('a')])).rejects.toThrow(
    'kinesis:PutRecords failed on the Kinesis stream trades-kraken: it does not exist. Create it, or check kinesis.stream',
  );
});

test('a name without {exchange} is for one venue', () => {
  expect([...streamsOf('trades', ['KRAKEN'])]).toEqual([['KRAKEN', 'trades']]);
  expect(() => streamsOf('trades', ['BINANCE', 'KRAKEN'])).toThrow('Put {exchange} in the name');
});
