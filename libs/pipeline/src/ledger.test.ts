import { cpSync, readdirSync, rmSync, statSync } from 'node:fs';
import { commit, planFiles } from '@tickberg/iceberg';
import { ohlcvJob } from '@tickberg/ohlcv-job';
import { loadSettings } from '@tickberg/runtime';
import { binanceFrame, candleValues, makeOrders, Random, referenceCandles, Scratch } from '@tickberg/testkit';
import { TestLakehouse } from './test-lakehouse';

const scratch = new Scratch();
afterAll(() => scratch.remove());

const trades = makeOrders(new Random(4), 300).flat();
const frames = (some) => [
  scratch.file(
    'capture.ndjson',
    some.map((trade) => binanceFrame(trade)),
  ),
];
const GOLD = { name: 'gold_crypto_trades' };

/** Removes files as another engine would, with none of our properties. */
async function removeFiles(lake, name, choose = () => true) {
  const table = await lake.lakehouse.find({ name });
  const remove = (await planFiles(table)).map(({ file }) => file).filter(choose);
  await commit(table, () => ({ remove }));
}

test('a ledger too large for the properties moves to a file, and is rebuilt when that is lost', async () => {
  const lake = new TestLakehouse(scratch.folder());
  const odd = trades.filter(({ id }) => id % 2 === 1);
  await lake.import(frames(odd));
  const gold = await lake.lakehouse.find(GOLD);
  expect(gold.property('tickberg.ids.BINANCE').length).toBeLessThan(300);
  expect((await lake.import(frames(odd))).summary).toMatchObject({ new: 0, openGaps: odd.length - 1 });
  rmSync(`${gold.location}/metadata/ids`, { recursive: true });
  expect((await lake.import(frames(trades))).summary).toMatchObject({ duplicate: odd.length, openGaps: 0 });
});

test('ids that another engine deletes become a deleted gap, and importing them again brings them back', async () => {
  const lake = new TestLakehouse(scratch.folder());
  for (const part of [trades.slice(0, 20), trades.slice(20, 50), trades.slice(50, 60)])
    await lake.import(frames(part));
  await removeFiles(lake, GOLD.name, ({ record_count }) => record_count === 30);
  await lake.import(frames(trades.slice(60, 70)));
  expect(await lake.rows('gold_trade_gaps')).toMatchObject([
    { first_id: 1020, last_id: 1049, status: 'deleted' },
  ]);
  const left = [...trades.slice(0, 20), ...trades.slice(50, 70)];
  expect((await lake.rows('gold_ohlcv_1m', 'window_start')).map(candleValues)).toEqual(
    referenceCandles(left, 1),
  );
  expect((await lake.rows('gold_ohlcv_1d', 'window_start')).map(candleValues)).toEqual(
    referenceCandles(left, 1440),
  );
  expect((await lake.import(frames(trades.slice(0, 70)))).summary).toMatchObject({ new: 30, duplicate: 40 });
  expect(await lake.rows('gold_trade_gaps')).toMatchObject([
    { first_id: 1020, last_id: 1049, status: 'filled' },
  ]);
});

test("a late trade for a day whose candles are gone rebuilds that market's whole day", async () => {
  const lake = new TestLakehouse(scratch.folder());
  const day = trades.filter(({ timestampMicros }) => timestampMicros >= Date.UTC(2024, 2, 1) * 1000);
  await lake.import(frames(day.slice(1)));
  await removeFiles(lake, 'gold_ohlcv_1m');
  await lake.import(frames(day.slice(0, 1)));
  expect((await lake.rows('gold_ohlcv_1m', 'window_start')).map(candleValues)).toEqual(
    referenceCandles(day, 1),
  );
  expect((await lake.rows('gold_ohlcv_1d')).map(candleValues)).toEqual(referenceCandles(day, 1440));
});

test('quiet past days get a file each, not one an hour', async () => {
  const lake = new TestLakehouse(scratch.folder());
  const quiet = makeOrders(new Random(5), 200, { maxPauseMs: 7_200_000 }).flat();
  await lake.import(frames(quiet));
  expect(await planFiles(await lake.lakehouse.find(GOLD))).toHaveLength(referenceCandles(quiet, 1440).length);
});

test('a copied warehouse goes on by itself and leaves the original as it was', async () => {
  const original = new TestLakehouse(scratch.folder());
  await original.import(frames(trades.slice(0, 100)));
  const listing = () =>
    readdirSync(original.folder, { recursive: true }).map((name) => [
      name,
      statSync(`${original.folder}/${name}`).mtimeMs,
    ]);
  const before = listing();
  const copy = new TestLakehouse(scratch.folder());
  cpSync(original.folder, copy.folder, { recursive: true });
  expect((await copy.import(frames(trades))).summary).toMatchObject({ duplicate: 100 });
  expect(listing()).toEqual(before);
  rmSync(original.folder, { recursive: true });
  expect((await copy.rows('gold_ohlcv_5m', 'window_start')).map(candleValues)).toEqual(
    referenceCandles(trades, 5),
  );
  for (const table of await copy.lakehouse.tables())
    expect(JSON.stringify(table.metadata)).not.toContain(original.folder);
});

test('a rebuild that new trades overtake does not put old candles back', async () => {
  const lake = new TestLakehouse(scratch.folder());
  await lake.import(frames(trades.filter(({ id }) => id % 7 !== 0)));
  await removeFiles(lake, 'gold_ohlcv_1m');
  let rival;
  const overtaken = (catalog) =>
    Object.assign(Object.create(catalog), {
      commitTable: async (...commit) => (
        await (rival ??= lake.import(frames(trades))),
        catalog.commitTable(...commit)
      ),
    });
  const { settings } = await loadSettings({ environment: {} });
  const context = {
    flags: { from: 0, to: Date.now() * 1000 },
    log: { info: () => undefined },
    signal: new AbortController().signal,
  };
  await ohlcvJob(new TestLakehouse(lake.folder, overtaken).lakehouse, settings, context).step();
  expect(rival).toBeDefined();
  expect((await lake.rows('gold_ohlcv_1m', 'window_start')).map(candleValues)).toEqual(
    referenceCandles(trades, 1),
  );
  expect((await lake.rows('gold_ohlcv_1h', 'window_start')).map(candleValues)).toEqual(
    referenceCandles(trades, 60),
  );
});
