import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { exportResult, queryCandles, queryTrades } from '@tickberg/query';
import {
  binanceAggregateRow,
  krakenOldRow,
  makeOrders,
  Random,
  Scratch,
  TARDIS_HEADER,
  tardisRow,
} from '@tickberg/testkit';
import { TestLakehouse } from './test-lakehouse';

const scratch = new Scratch();
afterAll(() => scratch.remove());

const orders = makeOrders(new Random(1), 25, {
  maxPauseMs: 1500,
  startMicros: Date.UTC(2024, 2, 14, 15) * 1000,
});
const trades = orders.flat();
const OF_AN_IMPORT = {
  source_id: null,
  platform_sequence: null,
  gold_ingestion_timestamp: null,
  writer_id: null,
  batch_no: null,
};
const goldOf = async (lake) =>
  (await lake.rows('gold_crypto_trades', 'message_id')).map((row) => ({ ...row, ...OF_AN_IMPORT }));

const lake = new TestLakehouse(scratch.folder());
const exported = async (name, query) => {
  const path = join(scratch.folder(), name);
  return { path, rowCount: await exportResult(path, () => query(lake.lakehouse)) };
};
beforeAll(async () => {
  const v1 = `[1,[["1.000000000001","12345678901.12345678","1710428400.123457","s","l","a;b"]],"trade","ETH/EUR"]`;
  await lake.import([
    scratch.file('BTCUSDT-aggTrades-2024-03-14.csv', orders.map(binanceAggregateRow)),
    scratch.file('XBTUSD.csv', trades.map(krakenOldRow)),
    scratch.file('v1.txt', [v1, v1]),
    scratch.file('t.csv', [
      TARDIS_HEADER,
      ...trades.map((trade) => tardisRow(trade, 'okx', 'BTC-USD-SWAP', `"=é,""\n${trade.id}"`)),
    ]),
  ]);
});

test.each(['csv', 'parquet', 'arrow'])(
  'trades of every kind and of several venues import again unchanged from %s',
  async (format) => {
    const { path, rowCount } = await exported(`all.${format}`, (lakehouse) => queryTrades(lakehouse, {}));
    expect(rowCount).toBe(orders.length + 2 * trades.length + 2);
    const copy = new TestLakehouse(scratch.folder());
    expect(await copy.import([path])).toMatchObject({
      summary: { new: rowCount, rejected: 0 },
      errors: [],
    });
    expect(await goldOf(copy)).toEqual(await goldOf(lake));
  },
);

test.each(['csv', 'parquet', 'arrow'])(
  'candles as %s are known for what they are, and no trades make a valid file',
  async (format) => {
    const candles = await exported(`c.${format}`, (lakehouse) =>
      queryCandles(lakehouse, { symbol: 'BTCUSDT', widthMicros: 60e6 }),
    );
    const none = await exported(`n.${format}`, (lakehouse) => queryTrades(lakehouse, { toMicros: 1 }));
    expect([candles.rowCount, none.rowCount]).toEqual([1, 0]);
    const { errors } = await lake.import([candles.path, none.path]);
    expect(errors.map(({ message }) => message)).toEqual([
      expect.stringContaining('holds candles'),
      expect.stringContaining('holds no trades'),
    ]);
  },
);

test.each(['csv', 'parquet', 'arrow'])('a failure leaves the %s file that was there', async (format) => {
  const path = scratch.file(`a.${format}`, 'old');
  const failing = {
    [Symbol.asyncIterator]: () => ({ next: () => Promise.reject(new Error('storage is down')) }),
  };
  const query = async () => ({
    ...(await queryTrades(lake.lakehouse, {})),
    pages: failing,
    batches: failing,
  });
  await expect(exportResult(path, query)).rejects.toThrow('storage is down');
  expect([readdirSync(dirname(path)), readFileSync(path, 'utf8')]).toEqual([[`a.${format}`], 'old']);
});

test('a name must say the format', async () => {
  await expect(exported('a.xlsx')).rejects.toMatchObject({ kind: 'usage' });
});
