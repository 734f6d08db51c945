import { rowsOf, scanTable, Warehouse } from '@tickberg/iceberg';
import { MemoryCatalog, MemoryStorage } from '@tickberg/iceberg/memory';
import { awsRefusal, callOf, standIn, useAws } from '@tickberg/iceberg/testing';
import { Lakehouse } from '@tickberg/lakehouse';
import { drain, loadSettings, OUTRUN } from '@tickberg/runtime';
import { loadKinesis } from '@tickberg/transport';
import { TestKinesis } from '@tickberg/transport/testing';
import { bronzeJob } from '../job';
import { StreamIntake } from './stream-intake';

const HOUR_MS = 3_600_000;
const STREAM = 'trades-kraken';

let nowMs;
let kinesis;
let lakehouse;
let warnings;
/** Each is asked, in turn, at a `GetRecords`, and may answer in its place. */
let interruptions;
let StreamReader;

const clock = { nowMs: () => nowMs, sleep: async (ms) => void (nowMs += ms) };

beforeAll(async () => {
  const server = await standIn(async (seen) => {
    const call = callOf(seen);
    return (call.operation === 'GetRecords' && (await interruptions.shift()?.())) || kinesis.answer(call);
  });
  useAws(server.url);
  ({ StreamReader } = await loadKinesis());
});

beforeEach(() => {
  [nowMs, warnings, interruptions] = [Date.UTC(2026, 0, 1), [], []];
  kinesis = new TestKinesis(STREAM, clock.nowMs);
  const catalog = new MemoryCatalog('/lake', clock.nowMs, () => 'uuid');
  const storage = new MemoryStorage(clock.nowMs);
  lakehouse = new Lakehouse(new Warehouse({ catalog, storage, nowMs: clock.nowMs }), 'market_data');
});

const intake = (options) =>
  new StreamIntake(lakehouse, new StreamReader(STREAM, clock), {
    exchange: 'KRAKEN',
    log: { warn: (text) => warnings.push(text) },
    ...options,
  });
const take = (copy = intake()) => drain(copy);

/** A record for each letter, under one key. Gives the last sequence number. */
const put = (letters, key = 'BTCUSD') =>
  [...letters].map((letter) => ((nowMs += 10), kinesis.put(key, letter))).at(-1);
const table = () => lakehouse.find({ name: 'bronze_kraken_trades' });
const checkpoint = async () => JSON.parse((await table()).property(`tickberg.kinesis.${STREAM}`));

async function rows() {
  const bronze = await table();
  const all = [];
  for await (const batch of scanTable(bronze)) all.push(...rowsOf(batch, bronze.schema.fields));
  return all.sort((a, b) => a.offset - b.offset);
}
const stored = async () => (await rows()).map((row) => Buffer.from(row.raw_bytes).toString()).join('');

async function expectLoss(message, afterwards) {
  await expect(take()).rejects.toMatchObject({ retryable: false, message: expect.stringMatching(message) });
  await take(intake({ skipsLost: true }));
  await take();
  expect([await stored(), warnings[0]]).toEqual([afterwards, expect.stringMatching(message)]);
}

test('a sequence number of 56 digits is committed with its rows, and a restart goes on from it', async () => {
  const sequence = put('ab');
  await take();
  expect(sequence).toHaveLength(56);
  expect((await checkpoint()).places['shardId-000000000000'].sequence).toBe(sequence);
  put('c');
  await take();
  expect(await stored()).toBe('abc');
  expect((await rows())[2]).toMatchObject({
    topic: 'market.crypto.trades.kraken',
    format: 'kraken-frames',
    offset: 2,
    kafka_timestamp: kinesis.shards[0].records[2].arrivalMs * 1000,
  });
});

test.each([
  ['one that keeps running', (copy) => take(copy)],
  ['one that restarts', () => take()],
  ['one that comes after it all', () => undefined],
])('a key keeps its order through a split and a merge, for %s', async (_name, follow) => {
  const copy = intake();
  kinesis.pageRecords = 1;
  put('ab');
  await follow(copy);
  put('cd');
  kinesis.reshard([0], 2);
  put('efgh');
  await follow(copy);
  put('ijk');
  kinesis.reshard([1, 2], 1);
  put('lm');
  await take(copy);
  expect(await stored()).toBe('abcdefghijklm');
  expect(new Set((await rows()).map(({ partition }) => partition)).size).toBe(3);
});

test('a shard that closes during a read is followed in the same pass', async () => {
  put('a');
  interruptions = [() => void (kinesis.reshard([0], 2), put('b'))];
  await take();
  expect(await stored()).toBe('ab');
});

test('empty pages, throttling and an expired iterator neither end a pass nor repeat a record', async () => {
  const copy = intake();
  kinesis.emptyPages = 3;
  put('ab');
  interruptions = Array(3).fill(() => awsRefusal('ProvisionedThroughputExceededException'));
  await take(copy);
  expect(await stored()).toBe('ab');
  put('c');
  nowMs += 600_000;
  await take(copy);
  expect(await stored()).toBe('abc');
});

test('a copy that stalls in a step drops what a rival has taken, and goes on from there', async () => {
  const stalled = intake();
  put('ab');
  interruptions = [() => take()];
  expect(await stalled.step()).toBe(OUTRUN);
  await take(stalled);
  put('c');
  await take(stalled);
  expect(await stored()).toBe('abc');
});

test('what a failed commit had read is read again', async () => {
  const copy = intake();
  put('ab');
  jest.spyOn(lakehouse.warehouse.storage, 'write').mockRejectedValueOnce(new Error('full'));
  await expect(take(copy)).rejects.toThrow('full');
  await take(copy);
  expect(await stored()).toBe('ab');
});

test('a pass ends although the stream keeps ahead of it', async () => {
  kinesis.pageRecords = 1;
  put('ab');
  interruptions = Array(100).fill(() => void put('xx'));
  await take();
  expect(await stored()).toMatch(/^abx{1,2}$/);
});

test('quiet shards and shards that expire after they were read are no loss', async () => {
  put('a');
  kinesis.reshard([0], 2);
  put('b');
  for (let day = 0; day < 3; day++) {
    await take();
    nowMs += 20 * HOUR_MS;
  }
  put('c');
  await take();
  expect(await stored()).toBe('abc');
  expect(Object.keys((await checkpoint()).places)).toEqual(['shardId-000000000001', 'shardId-000000000002']);
});

describe('after a day away', () => {
  beforeEach(async () => {
    put('a');
    await take();
    put('b');
  });
  const wait = async (hours) => {
    nowMs += hours * HOUR_MS;
    kinesis.answer({ operation: 'DescribeStreamSummary', input: {} });
  };

  test('retention that has passed the checkpoint stops it, until it is told to go on', async () => {
    await wait(25);
    put('c');
    await expectLoss(
      /shardId-000000000000 of the Kinesis stream trades-kraken .* retention has passed/,
      'ac',
    );
  });

  test('so does retention that was made longer too late', async () => {
    await wait(25);
    kinesis.retentionHours = 168;
    put('c');
    await expectLoss(/retention has passed/, 'ac');
  });

  test('but not if that was in time', async () => {
    await wait(20);
    kinesis.retentionHours = 168;
    await wait(20);
    await take();
    expect(await stored()).toBe('ab');
  });

  test('so does a shard that has expired unread', async () => {
    kinesis.reshard([0], 2);
    await wait(25);
    put('c');
    await expectLoss(/expired before bronze had read to its end/, 'ac');
  });

  test('so does a child that was never begun', async () => {
    kinesis.reshard([0], 1);
    await intake().step();
    put('c');
    await wait(25);
    put('d');
    await expectLoss(/shardId-000000000001 .* retention has passed/, 'abd');
  });

  test('so does a stream that was made again', async () => {
    await wait(1);
    kinesis = new TestKinesis(STREAM, clock.nowMs);
    put('c');
    await expectLoss(/was made again/, 'ac');
  });
});

describe('the job', () => {
  async function run(stream, variables, flags = {}) {
    nowMs = Date.now();
    put('a');
    const { settings } = await loadSettings({
      environment: { TICKBERG_KINESIS_STREAM: stream, ...variables },
    });
    const job = bronzeJob(lakehouse, settings, { flags });
    await drain(job).finally(job.close);
    return stored();
  }
  const KRAKEN = { TICKBERG_EXCHANGES_KRAKEN_SYMBOLS: 'BTC/USD' };

  test.each([
    ['the streams that exist, when no venue is set', 'trades-{exchange}', {}, {}],
    ['a plain name for the one venue that is set', STREAM, KRAKEN, {}],
    ['a plain name for the one venue of --exchange', STREAM, {}, { exchange: ['KRAKEN'] }],
  ])('reads %s', async (_name, ...given) => {
    expect(await run(...given)).toBe('a');
  });

  test.each([
    ['other-{exchange}', {}, {}, 'None of the Kinesis streams other-binance'],
    [
      'other',
      KRAKEN,
      {},
      'kinesis:DescribeStreamSummary failed on the Kinesis stream other: it does not exist',
    ],
    [STREAM, KRAKEN, { exchange: ['BINANCE'] }, 'can hold only one of KRAKEN, BINANCE'],
  ])('refuses %s with %j and %j', async (stream, variables, flags, message) => {
    await expect(run(stream, variables, flags)).rejects.toThrow(message);
  });
});
