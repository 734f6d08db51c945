import { readdirSync, readFileSync } from 'node:fs';
import { commit, planFiles, readFile, rowsOf } from '@tickberg/iceberg';
import { BronzeWriter } from '@tickberg/lakehouse';
import { maintain, maintenanceJob } from '@tickberg/maintenance-job';
import { ohlcvJob } from '@tickberg/ohlcv-job';
import { drain, loadSettings } from '@tickberg/runtime';
import {
  binanceFrame,
  candleValues,
  krakenRow,
  makeOrders,
  Random,
  referenceCandles,
  Scratch,
  TIMEFRAME_MINUTES,
} from '@tickberg/testkit';
import { TestLakehouse } from './test-lakehouse';

const scratch = new Scratch();
afterAll(() => scratch.remove());

const [MINUTE_MS, DAY_MS] = [60_000, 86_400_000];
const realNow = Date.now;
let aheadMs = 0;
beforeEach(() => {
  // Noon tomorrow, so that no test runs over midnight, and the files on disk are not from the future.
  aheadMs = 1.5 * DAY_MS - (realNow() % DAY_MS);
  jest.spyOn(Date, 'now').mockImplementation(() => realNow() + aheadMs);
});

const GOLD = 'gold_crypto_trades';
const trades = makeOrders(new Random(1), 40, { maxPauseMs: 400_000 }).flat();
const frames = (some, symbol) =>
  scratch.file(
    'a.ndjson',
    some.map((trade) => binanceFrame(trade, symbol)),
  );
const settingsWith = async (environment = {}) => (await loadSettings({ environment })).settings;
const filesOf = async (lake, name) => planFiles(await lake.lakehouse.find({ name }));

async function chores(lake, environment, options) {
  const done = [];
  for await (const { table, action } of maintain(lake.lakehouse, await settingsWith(environment), options))
    done.push(`${action} ${table}`);
  return done;
}

async function contents(lake) {
  const names = await lake.lakehouse.tableNames();
  return Promise.all(
    names.map(async (name) => (await lake.rows(name)).map((row) => JSON.stringify(row)).sort()),
  );
}

async function expectCandles(lake, held, timeframes = Object.keys(TIMEFRAME_MINUTES)) {
  for (const name of timeframes) {
    const stored = await lake.rows(`gold_ohlcv_${name}`, 'window_start');
    expect(stored.map(candleValues)).toEqual(referenceCandles(held, TIMEFRAME_MINUTES[name]));
  }
}

test('compaction changes no row, and leaves a sorted file for each quiet day, which no reader takes again', async () => {
  const lake = new TestLakehouse(scratch.folder());
  await lake.import([
    frames(trades.slice(50), 'ETHUSDT'),
    scratch.file('XBTEUR.csv', [...trades.map(krakenRow), 'bad']),
  ]);
  await lake.import([frames(trades.slice(0, 50), 'ETHUSDT'), frames(trades)]);
  const [before, onDisk] = [await contents(lake), readdirSync(lake.folder, { recursive: true })];
  const planned = await chores(lake, {}, { isDryRun: true });
  expect(readdirSync(lake.folder, { recursive: true })).toEqual(onDisk);
  const compactions = (done) => done.filter((chore) => chore.startsWith('compact'));
  expect(compactions(await chores(lake))).toEqual(compactions(planned));
  expect(planned).toEqual(
    expect.arrayContaining([
      `compact ${GOLD}`,
      'compact bronze_binance_trades',
      'compact silver_binance_trades',
    ]),
  );
  expect(await contents(lake)).toEqual(before);

  const gold = await lake.lakehouse.find({ name: GOLD });
  const tasks = await planFiles(gold);
  expect(tasks.map(({ file }) => file.partition[0]).sort()).toEqual([19_782, 19_783]);
  for (const task of tasks) {
    const keys = [];
    for await (const batch of readFile(gold, task))
      for (const row of rowsOf(batch, gold.schema.fields))
        keys.push(`${row.exchange} ${row.symbol} ${row.timestamp} ${row.source_sequence}`);
    expect(keys).toEqual(keys.toSorted());
  }
  expect(await chores(lake)).toEqual([]);
  expect(await planFiles(gold, { afterSequenceNumber: gold.sequenceNumber - 1 })).toEqual([]);
  expect((await lake.import([frames(trades)])).summary).toMatchObject({ new: 0, duplicate: trades.length });
});

test('the job leaves the newest files to their readers, and merges the rest of a busy partition by eights', async () => {
  const lake = new TestLakehouse(scratch.folder());
  const job = maintenanceJob(lake.lakehouse, await settingsWith());
  const live = makeOrders(new Random(2), 12, { startMicros: Date.now() * 1000, maxPauseMs: 10 });
  const counts = [];
  for (const order of live.slice(0, 10)) {
    await lake.import([frames(order)]);
    await drain(job);
    counts.push((await filesOf(lake, GOLD)).length);
    aheadMs += 2 * MINUTE_MS;
  }
  expect(counts).toEqual([1, 2, 3, 4, 5, 6, 7, 8, 2, 3]);
  aheadMs += 40 * MINUTE_MS;
  await drain(job);
  expect(await filesOf(lake, GOLD)).toHaveLength(1);
});

describe('retention', () => {
  test('keeps old trades for as long after their arrival, and the totals for ever', async () => {
    const lake = new TestLakehouse(scratch.folder());
    await lake.import([scratch.file('a.ndjson', [...trades.map((trade) => binanceFrame(trade)), 'bad'])]);
    const agedAfter = async (days) => {
      aheadMs += days * DAY_MS;
      const done = await chores(lake, { TICKBERG_RETENTION_OHLCV_1H: 'forever' });
      return done.filter((chore) => chore.startsWith('age_out')).map((chore) => chore.split(' ')[1]);
    };
    expect(await agedAfter(7)).toEqual([]);
    expect(await agedAfter(1)).toEqual(['bronze_binance_trades']);
    expect(await agedAfter(23)).toEqual(['silver_binance_trades']);
    expect(await agedAfter(60)).toEqual(['gold_ohlcv_1m', 'silver_dlq_trades']);
    expect(await agedAfter(90)).toEqual(['gold_ohlcv_5m']);
    expect(await agedAfter(1000)).toEqual(['gold_ohlcv_1d']);
    expect(await lake.rows(GOLD)).toHaveLength(trades.length);
    expect(await lake.totals(/^silver_binance/)).toMatchObject({
      rows: trades.length,
      aged_out: trades.length,
    });
    expect(readdirSync(`${lake.folder}/market_data/gold_ohlcv_1m/data`)).not.toEqual([]);
    await chores(lake, { TICKBERG_RETENTION_SNAPSHOTS: '1' });
    expect(readdirSync(`${lake.folder}/market_data/gold_ohlcv_1m/data`)).toEqual([]);
  });

  test('waits for a reader that has been down for longer', async () => {
    const lake = new TestLakehouse(scratch.folder());
    for (const [offset, trade] of trades.slice(0, 2).entries()) {
      const record = {
        bytes: Buffer.from(binanceFrame(trade)),
        format: 'binance-frames',
        context: null,
        topic: 't',
        partition: 0,
        offset,
        receivedMicros: 0,
      };
      await new BronzeWriter(lake.lakehouse).append('BINANCE', [record], Date.now() * 1000);
    }
    aheadMs += 9 * DAY_MS;
    await chores(lake);
    expect(await filesOf(lake, 'bronze_binance_trades')).toHaveLength(2);
    await lake.import([frames(trades.slice(2))]);
    expect(await chores(lake)).toContain('age_out bronze_binance_trades');
    await expectCandles(lake, trades);
  });

  test('is followed by a whole day when a late trade, or a rebuild of some minutes, touches that day', async () => {
    const lake = new TestLakehouse(scratch.folder());
    const [first, ...rest] = trades;
    await lake.import([frames(rest)]);
    aheadMs += 200 * DAY_MS;
    await chores(lake);
    await lake.import([frames([first])]);
    await expectCandles(
      lake,
      trades.filter(({ timestampMicros }) => timestampMicros < Date.UTC(2024, 2, 1) * 1000),
      ['1m', '5m'],
    );
    const from = trades.at(-1).timestampMicros;
    const context = {
      flags: { from, to: from + 1 },
      log: { info: () => undefined },
      signal: new AbortController().signal,
    };
    await drain(ohlcvJob(lake.lakehouse, await settingsWith(), context));
    await expectCandles(lake, trades);
  });
});

test('a table that cannot be read is named, and the others are still looked after', async () => {
  const lake = new TestLakehouse(scratch.folder());
  for (const some of [trades.slice(0, 50), trades.slice(50)]) await lake.import([frames(some)]);
  const [{ file }] = await filesOf(lake, 'bronze_binance_trades');
  await lake.lakehouse.warehouse.storage.delete([file.file_path]);
  await expect(chores(new TestLakehouse(lake.folder))).rejects.toThrow(
    `Maintenance of bronze_binance_trades stopped: ${file.file_path} is missing.`,
  );
  expect(await filesOf(lake, 'silver_binance_trades')).toHaveLength(1);
});

test('a table of a newer format is neither read nor written', async () => {
  const lake = new TestLakehouse(scratch.folder());
  await lake.import([frames(trades.slice(0, 9))]);
  expect((await lake.lakehouse.tables()).map((table) => table.property('tickberg.format-version'))).toEqual(
    Array(9).fill('1'),
  );
  await commit(await lake.lakehouse.find({ name: GOLD }), () => ({
    properties: { 'tickberg.format-version': '2' },
  }));
  const hint = () => readFileSync(`${lake.folder}/market_data/${GOLD}/metadata/version-hint.text`, 'utf8');
  const before = hint();
  for (const attempt of [() => lake.rows(GOLD), () => lake.import([frames(trades)]), () => chores(lake)])
    await expect(attempt()).rejects.toThrow(
      `${GOLD} has tickberg's format 2, and this version knows only up to 1. Upgrade`,
    );
  expect(hint()).toBe(before);
});

test('a quiet day that several batches of an import share has one file of gold', async () => {
  const lake = new TestLakehouse(scratch.folder());
  const sparse = makeOrders(new Random(3), 30, { maxPauseMs: 20_000_000 }).flat();
  await lake.import([frames(sparse)], { sizes: { blockBytes: 1000, batchBytes: 2000 } });
  const days = (await filesOf(lake, GOLD)).map(({ file }) => file.partition[0]);
  expect(days.sort()).toEqual(
    referenceCandles(sparse, 1440).map((day) => Date.parse(day.window_start) / DAY_MS),
  );
  await expectCandles(lake, sparse);
});
