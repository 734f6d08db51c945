import {
  binanceAggregateRow,
  binanceFrame,
  candleValues,
  krakenOldRow,
  makeOrders,
  Random,
  Scratch,
} from '@tickberg/testkit';
import { TestLakehouse } from './test-lakehouse';

const scratch = new Scratch();
afterAll(() => scratch.remove());

const orders = makeOrders(new Random(3), 24);
const trades = orders.flat();
const capture = trades.filter(({ id }) => id % 5 !== 0).map((trade) => binanceFrame(trade));
capture.splice(
  30,
  0,
  'garbage',
  binanceFrame({ ...trades[1], timestampMicros: trades[1].timestampMicros + 864e9 }),
);
const FILES = [
  scratch.file('capture.ndjson', ['{"e":"trade"', ...capture]),
  scratch.file('BTCUSDT-aggTrades-2024-03-01.csv', orders.slice(0, 12).map(binanceAggregateRow)),
  scratch.file('XBTEUR.csv', [...trades.map(krakenOldRow), '1709251200,0,1']),
];
const OPTIONS = { sizes: { blockBytes: 1500, batchBytes: 5000 } };

async function outcome(lake) {
  const pick = (rows, ...names) => rows.map((row) => names.map((name) => row[name]));
  return {
    gold: pick(
      await lake.rows('gold_crypto_trades', 'message_id'),
      'message_id',
      'price',
      'quantity',
      'fill_count',
      'source_id',
      'source_ordinal',
    ),
    dlq: pick(await lake.rows('silver_dlq_trades', 'raw_record'), 'raw_record', 'line', 'error_reason'),
    gaps: pick(
      (await lake.rows('gold_trade_gaps', 'first_id')).filter(({ status }) => status === 'open'),
      'first_id',
      'last_id',
    ),
    minutes: (await lake.rows('gold_ohlcv_1m', 'exchange', 'window_start')).map(candleValues),
    days: (await lake.rows('gold_ohlcv_1d', 'exchange', 'window_start')).map(candleValues),
    imbalances: await lake.imbalances(),
  };
}

/** A catalog whose commits go through `around`. */
const intercepted = (around) => (catalog) =>
  Object.assign(Object.create(catalog), {
    commitTable: (...commit) => around(() => catalog.commitTable(...commit)),
  });

let expected;
let commitCount = 0;
beforeAll(async () => {
  const lake = new TestLakehouse(
    scratch.folder(),
    intercepted((commit) => (commitCount++, commit())),
  );
  await lake.import(FILES, OPTIONS);
  expected = await outcome(lake);
});

test('the files exercise every table', () => {
  expect(expected.dlq.map(([, , reason]) => reason)).toEqual(
    expect.arrayContaining(['id_conflict', 'price_must_be_positive']),
  );
  expect(expected.gaps.length).toBeGreaterThan(0);
  expect(expected.imbalances).toEqual([]);
});

test('an import that dies before any one of its commits, and is run again, ends the same', async () => {
  // Tables change only at commits, so these are all the states that a crash can leave.
  for (let survived = 0; survived <= commitCount; survived++) {
    let commits = 0;
    const dying = intercepted((commit) =>
      commits++ < survived ? commit() : Promise.reject(new Error('killed')),
    );
    const folder = scratch.folder();
    await new TestLakehouse(folder, dying)
      .import(FILES, OPTIONS)
      .catch((error) => expect(error.message).toBe('killed'));
    const lake = new TestLakehouse(folder);
    await lake.import(FILES, OPTIONS);
    expect({ survived, ...(await outcome(lake)) }).toEqual({ survived, ...expected });
  }
});

test('imports at once into a new warehouse all succeed, and count each trade once', async () => {
  const folder = scratch.folder();
  const results = await Promise.all([1, 2, 3].map(() => new TestLakehouse(folder).import(FILES, OPTIONS)));
  const lake = new TestLakehouse(folder);
  expect(await outcome(lake)).toEqual(expected);
  const read = capture.length + 1 + 12 + trades.length + 1;
  expect(results.map(({ summary }) => summary.read)).toEqual([read, read, read]);
  expect(results.reduce((sum, { summary }) => sum + summary.new - summary.replaced, 0)).toBe(
    expected.gold.length,
  );
});
