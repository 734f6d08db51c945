import { addColumn } from '@tickberg/iceberg';
import { addUsersColumn, BronzeWriter } from '@tickberg/lakehouse';
import { maintain } from '@tickberg/maintenance-job';
import { queryQuality } from '@tickberg/query';
import { drain, loadSettings } from '@tickberg/runtime';
import { topicOf } from '@tickberg/schema';
import { silverJob } from '@tickberg/silver-job';
import { binanceAggregateRow, binanceFrame, Scratch } from '@tickberg/testkit';
import { TestLakehouse } from './test-lakehouse';

const scratch = new Scratch();
afterAll(() => scratch.remove());

const TIME = Date.UTC(2024, 0, 1) * 1000;
const csv = (...rows) =>
  scratch.file(
    'BTCUSDT.csv',
    rows.map(([price, quantity, quote], at) => [at + 1, price, quantity, quote, TIME, 'True', 'True'].join()),
  );
const report = async (lake) => (await queryQuality(lake.lakehouse, {})).pages[0];
const defaults = async () => (await loadSettings({ environment: {} })).settings;

describe('quality rules', () => {
  test("a source's own quote volume may be 0.1% off, or off by its rounding", async () => {
    const lake = new TestLakehouse(scratch.folder());
    const fine = [
      ['100', '10', '1001'],
      ['100', '10', '999'],
      ['100', '10', '1e3'],
      ['0.000001', '0.0157', '0.00000001'],
      ['1', '1', ''],
    ];
    const { summary } = await lake.import([
      csv(...fine, ['100', '10', '1001.0001'], ['100', '10', '0'], ['0', '1', '5']),
    ]);
    expect(summary).toMatchObject({ new: 7, rejected: 1 });
    expect(await report(lake)).toMatchObject([
      {
        exchange: 'BINANCE',
        rule: 'all',
        processed: 8,
        passed: 7,
        failed: 1,
        warned: 2,
        late: 0,
        score: '0.875',
      },
      { rule: 'price_must_be_positive', severity: 'ERROR', failed: 1 },
      { rule: 'quote_volume_mismatch', severity: 'WARN', failed: 0, warned: 2, score: '1' },
    ]);
  });

  test('a live trade is late when it arrives over 5 minutes old, and one from REST never is', async () => {
    const lake = new TestLakehouse(scratch.folder());
    const frame = (id, topic, ageMicros) => ({
      bytes: Buffer.from(binanceFrame({ id, timestampMicros: TIME, price: '1', quantity: '1', side: 'BUY' })),
      ...{
        format: 'binance-frames',
        context: null,
        topic,
        partition: 0,
        offset: id,
        receivedMicros: TIME + ageMicros,
      },
    });
    const records = [
      frame(1, topicOf('BINANCE'), 300e6),
      frame(2, topicOf('BINANCE'), 300e6 + 1),
      frame(3, 'binance-rest', 1e10),
    ];
    await lake.lakehouse.prepare();
    await new BronzeWriter(lake.lakehouse).append('BINANCE', records, TIME + 1e10);
    await drain(silverJob(lake.lakehouse, await defaults()));
    expect(await report(lake)).toMatchObject([
      { passed: 3, late: 1 },
      { rule: 'late_trade', severity: 'WARN', late: 1 },
    ]);
  });

  test("users' bounds are exact and allow their ends, and a replay without them lets the trades in", async () => {
    const lake = new TestLakehouse(scratch.folder());
    const bounds = [
      { name: 'dust', severity: 'WARN', column: 'quote_volume', min: 10 },
      { name: 'sane_price', column: 'price', min: 0.1, max: '100000.000000000001', symbol: 'btc/usdt' },
      { name: 'elsewhere', column: 'quantity', max: 0.5, exchange: 'kraken' },
    ];
    const prices = ['0.1', '0.099999999999', '100000.000000000001', '100000.000000000002'];
    await lake.import(
      [csv(...prices.map((price) => [price, '1', price]))],
      {},
      { TICKBERG_QUALITY_BOUNDS: JSON.stringify(bounds) },
    );
    expect(
      (await lake.rows('silver_dlq_trades', 'line')).map((row) => [row.error_reason, row.error_detail]),
    ).toEqual([
      ['out_of_bounds', 'sane_price: price 0.099999999999 is below 0.1'],
      ['out_of_bounds', 'sane_price: price 100000.000000000002 is above 100000.000000000001'],
    ]);
    expect(await report(lake)).toMatchObject([
      { score: '0.5' },
      { rule: 'sane_price', severity: 'ERROR', failed: 2 },
      { rule: 'dust', warned: 1 },
    ]);
    expect(await lake.replay({ reason: 'out_of_bounds' })).toMatchObject({ new: 2 });
    expect(await lake.imbalances()).toEqual([]);
  });

  test.each([
    [
      'SIGNALS_WHALES_MEDIUM',
      '-1',
      'signals.whales.medium in TICKBERG_SIGNALS_WHALES_MEDIUM: expected a number above 0',
    ],
    ['SIGNALS_VOLUME_MEDIUM', '4', 'signals.volume.high: expected at least 4, which is medium'],
    ['SIGNALS_MARKETS', '[{ quote: BTC, whales: { high: 1 } }]', 'signals.markets.0.whales.medium'],
    ['QUALITY_QUOTE_TOLERANCE_PCT', '101', 'from 0 to 100'],
    ['QUALITY_BOUNDS', '[{ name: a, column: price, min: 2, max: 1 }]', 'quality.bounds.0.max'],
    ['QUALITY_BOUNDS', '[{ name: a, column: price, min: x, max: 1 }]', 'quality.bounds.0.min'],
    ['QUALITY_BOUNDS', '[{ name: a, column: side, min: 1 }]', '"price"|"quantity"'],
    ['REPAIR_ATTEMPTS', '0', 'a whole number from 1 to 20'],
  ])('%s=%s is refused', async (name, value, message) => {
    await expect(loadSettings({ environment: { [`TICKBERG_${name}`]: value } })).rejects.toThrow(message);
  });
});

test('an added column is null in old rows, is filled from vendor_data in new ones, and outlives compaction', async () => {
  const lake = new TestLakehouse(scratch.folder());
  const add = (id) =>
    lake.import([
      scratch.file('BTCUSDT.csv', [
        binanceAggregateRow([
          { id, timestampMicros: TIME + id * 1000, price: '1', quantity: '1', side: 'BUY' },
        ]),
      ]),
    ]);
  const named = (name) => lake.lakehouse.named(name);
  await add(1);
  const before = await named('gold_crypto_trades');
  await addUsersColumn(before, 'agg_trade_id', 'long');
  await addUsersColumn(before, 'exact', 'decimal(11, 2)', 'agg_trade_id');
  await addUsersColumn(before, 'flag', 'boolean', 'agg_trade_id');
  await addUsersColumn(await named('silver_binance_trades'), 'exact', 'string', 'agg_trade_id');
  await addColumn(await named('gold_ohlcv_1m'), { name: 'note', type: 'string' });
  await addColumn(before, { name: 'foreign_id', type: 'uuid' });
  await expect(addUsersColumn(await named('gold_crypto_trades'), 'price', 'long')).rejects.toThrow(
    'already has',
  );
  expect((await named('gold_crypto_trades')).snapshot).toEqual(before.snapshot);
  await add(2);
  await add(5_000_000_000);
  await add(3);
  const chores = [];
  for await (const chore of maintain(lake.lakehouse, await defaults())) chores.push(chore);
  expect(chores).toContainEqual(expect.objectContaining({ table: 'gold_crypto_trades', action: 'compact' }));
  expect(
    (await lake.rows('gold_crypto_trades', 'source_sequence')).map((row) => [
      row.agg_trade_id,
      row.exact,
      row.flag,
    ]),
  ).toEqual([
    [null, null, null],
    [2, '2', null],
    [3, '3', null],
    [5_000_000_000, null, null],
  ]);
  expect((await lake.rows('silver_binance_trades', 'source_sequence')).map((row) => row.exact)).toEqual([
    null,
    '2',
    '3',
    '5000000000',
  ]);
});

test.each(['gold_ohlcv_1m', 'gold_ohlcv_1d', 'gold_trade_gaps'])(
  'a column is not added to %s, whose job would lose its values',
  async (name) => {
    const { lakehouse } = new TestLakehouse(scratch.folder());
    await lakehouse.prepare();
    const table = await lakehouse.named(name);
    await expect(addUsersColumn(table, 'note', 'string')).rejects.toThrow(
      `${name} cannot keep an added column`,
    );
    expect((await table.reload()).schema).toEqual(table.schema);
  },
);
