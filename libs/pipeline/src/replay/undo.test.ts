import { goldJob } from '@tickberg/gold-job';
import { agedOutState, BronzeWriter, commitStep, marketsOf } from '@tickberg/lakehouse';
import { drain, loadSettings } from '@tickberg/runtime';
import {
  binanceAggregateRow,
  binanceFrame,
  candleValues,
  krakenOldRow,
  krakenRow,
  makeOrders,
  Random,
  referenceCandles,
  Scratch,
} from '@tickberg/testkit';
import { Conveyor } from '../conveyor';
import { aroundCommits, TestLakehouse } from '../test-lakehouse';

const scratch = new Scratch();
afterAll(() => scratch.remove());

const GOLD = 'gold_crypto_trades';
const orders = makeOrders(new Random(6), 12, { maxPauseMs: 20_000 });
const trades = orders.flat();
const capture = (name, some, ...more) =>
  scratch.file(name, [...some.map((trade) => binanceFrame(trade)), ...more]);
const moved = (some, ids, micros) =>
  some.map((trade) => ({ ...trade, id: trade.id + ids, timestampMicros: trade.timestampMicros + micros }));
const settings = async () => (await loadSettings({ environment: {} })).settings;

const gapsOf = async (lake) =>
  (await lake.rows('gold_trade_gaps', 'first_id')).map((gap) => [gap.first_id, gap.last_id, gap.status]);

async function expectOnly(lake, expected) {
  expect((await lake.rows(GOLD, 'source_sequence')).map((row) => row.source_sequence)).toEqual(
    expected.map(({ id }) => id),
  );
  for (const [name, minutes] of Object.entries({ '1m': 1, '1d': 1440 })) {
    expect((await lake.rows(`gold_ohlcv_${name}`, 'window_start')).map(candleValues)).toEqual(
      referenceCandles(expected, minutes),
    );
  }
  expect(await lake.imbalances()).toEqual([]);
}

// The wrong file fills a true gap, takes the ids of later trades, and has others far beyond them.
const first = [...trades.slice(0, 4), ...trades.slice(8, 12)];
const later = trades.slice(12, 16);
const wrong = [...moved(trades.slice(5, 7), 0, 0), ...moved(later, 0, 864e9), ...moved(trades, 5e9, 864e9)];
const FILES = [
  capture('first.ndjson', first),
  capture('wrong.ndjson', [...wrong, ...moved(first.slice(0, 1), 0, 864e9)], 'garbage'),
  capture('later.ndjson', later),
];

async function spoiled() {
  const lake = new TestLakehouse(scratch.folder());
  await lake.import(FILES.slice(0, 1));
  await lake.import(FILES.slice(1));
  return lake;
}

async function expectMended(lake) {
  await expectOnly(lake, [...first, ...later]);
  expect(await gapsOf(lake)).toEqual([[trades[4].id, trades[7].id, 'open']]);
  expect(await lake.rows('silver_dlq_trades')).toEqual([]);
}

test('an undo leaves no trace of the source, a replay does not bring it back, and an import does', async () => {
  const lake = await spoiled();
  expect(await lake.undo('some/folder/wrong.ndjson')).toMatchObject({
    undone: wrong.length,
    restored: 4,
    openGaps: 1,
  });
  await expectMended(lake);
  expect(await lake.replay()).toMatchObject({ new: 0, duplicate: 12, withheld: wrong.length + 2 });
  await expectMended(lake);
  expect((await lake.import([FILES[1]])).summary).toMatchObject({ new: wrong.length - later.length });
  expect(await lake.replay({ source: 'wrong.ndjson' })).toMatchObject({
    duplicate: wrong.length - later.length,
    withheld: wrong.length + 2,
  });
});

test('an undo that is killed after every commit is seen through by the jobs, and by running it again', async () => {
  const lake = await spoiled();
  const killed = async (work, survived) => {
    let commits = 0;
    const dying = aroundCommits((send) =>
      commits++ < survived ? send() : Promise.reject(new Error('killed')),
    );
    return work(new TestLakehouse(lake.folder, dying)).then(
      () => false,
      (error) => error.message === 'killed' || Promise.reject(error),
    );
  };
  // The first commit clears the DLQ, and the second is the order.
  expect(await killed((each) => each.undo('wrong.ndjson'), 2)).toBe(true);
  while (await killed(async (each) => new Conveyor(each.lakehouse, await settings()).finish(), 1));
  await expectOnly(lake, first);
  expect(await lake.undo('wrong.ndjson')).toMatchObject({ undone: 0, restored: 4 });
  await expectMended(lake);
});

test('a gold job that gets in before each commit of an undo changes nothing', async () => {
  const lake = await spoiled();
  const rival = goldJob(lake.lakehouse, await settings());
  const raced = aroundCommits(async (send) => (await drain(rival), send()));
  expect(await new TestLakehouse(lake.folder, raced).undo('wrong.ndjson')).toMatchObject({
    undone: wrong.length,
  });
  await expectMended(lake);
});

test('what the source still has on its way does not arrive', async () => {
  const folder = scratch.folder();
  const lake = new TestLakehouse(folder);
  const importMicros = lake.lakehouse.nowMicros() + 60e6;
  const append = (offset) => {
    const source = { format: 'binance-frames', context: null, topic: 'a.ndjson#1', partition: 0 };
    const bytes = Buffer.from(binanceFrame(trades[offset]));
    const record = { ...source, bytes, offset, receivedMicros: importMicros };
    return new BronzeWriter(lake.lakehouse).append('BINANCE', [record], importMicros);
  };
  await append(0);
  await lake.undo('a.ndjson');
  await append(1);
  await lake.import([capture('b.ndjson', trades.slice(2, 4))]);
  await expectOnly(lake, trades.slice(2, 4));

  // Nor does a replay that had read it before the undo.
  let undoing;
  const late = aroundCommits(async (send, table) => {
    if (table.startsWith('bronze')) await (undoing ??= lake.undo('b.ndjson'));
    return send();
  });
  expect(await new TestLakehouse(folder, late).replay()).toMatchObject({ read: 4, withheld: 4 });
  await expectOnly(lake, []);
  expect(marketsOf(await lake.lakehouse.find({ name: GOLD }))).toEqual([]);
});

test('trades that the source replaced, or that came as its duplicates, are restored after bronze has gone', async () => {
  const lake = new TestLakehouse(scratch.folder());
  const [even, odd] = [0, 1].map((rest) => trades.filter(({ id }) => id % 2 === rest));
  const aggregates = scratch.file('BTCUSDT-aggTrades-2024-03-01.csv', orders.map(binanceAggregateRow));
  const { summary } = await lake.import([
    capture('even.ndjson', even),
    aggregates,
    capture('odd.ndjson', odd),
  ]);
  expect(summary.replaced).toBeGreaterThan(0);
  await lake.removeFiles('bronze_binance_trades');
  const silver = await lake.lakehouse.find({ name: 'silver_binance_trades' });
  await commitStep(silver, { state: agedOutState(silver, 20_000) });
  expect((await lake.undo('BTCUSDT-aggTrades-2024-03-01.zip')).unrestorable).toMatchObject([
    { exchange: 'BINANCE', symbol: 'BTCUSDT', keptDay: 20_000 },
  ]);
  expect((await lake.rows('gold_ohlcv_1m', 'window_start')).map(candleValues)).toEqual(
    referenceCandles(trades, 1),
  );
  expect(await lake.rows(GOLD)).toHaveLength(trades.length);
});

test('unnumbered trades that the source replaced come back as they were', async () => {
  const lake = new TestLakehouse(scratch.folder());
  const held = async () =>
    (await lake.rows(GOLD, 'message_id')).map((row) => ({
      ...row,
      gold_ingestion_timestamp: 0,
      batch_no: 0,
    }));
  await lake.import([scratch.file('XBTEUR.csv', [trades[0], ...trades].map(krakenOldRow))]);
  const before = await held();
  const { summary } = await lake.import([scratch.file('ids.csv', trades.map(krakenRow))], {
    symbol: 'XBTEUR',
  });
  expect(await lake.undo('ids.csv')).toMatchObject({ undone: trades.length, restored: summary.replaced });
  expect(summary.replaced).toBeGreaterThan(0);
  expect(await held()).toEqual(before);
});

test('a name that fits several files lists them, and one that fits none suggests the nearest', async () => {
  const lake = new TestLakehouse(scratch.folder());
  await lake.import([capture('day.ndjson', first), capture('day.ndjson', later)]);
  const ids = [...new Set((await lake.rows(GOLD)).map((row) => row.source_id))];
  const { message } = await lake.undo('day.ndjson').catch((error) => error);
  for (const id of ids) expect(message).toContain(`${id}  (BINANCE, imported 20`);
  await expect(lake.undo('dya.ndjson')).rejects.toThrow(
    'There is no source dya.ndjson. Did you mean day.ndjson?',
  );
  await expect(lake.undo('day')).rejects.toThrow('There is no source day.');
  expect(await lake.rows(GOLD)).toHaveLength(12);
});
