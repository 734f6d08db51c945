import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { exportResult, queryCandles, queryTrades } from '@tickberg/query';
import { loadSettings } from '@tickberg/runtime';
import {
  binanceAggregateRow,
  krakenOldRow,
  makeOrders,
  Random,
  Scratch,
  TARDIS_HEADER,
  tardisRow,
} from '@tickberg/testkit';
import { hintsFrom } from './file-hints';
import { previewFiles } from './preview';
import { TestLakehouse } from './test-lakehouse';

const scratch = new Scratch();
afterAll(() => scratch.remove());

const orders = makeOrders(new Random(1), 25, {
  maxPauseMs: 1500,
  startMicros: Date.UTC(2024, 2, 14, 15) * 1000,
});
const trades = orders.flat();
const OF_AN_IMPORT = ['source_id', 'platform_sequence', 'gold_ingestion_timestamp', 'writer_id', 'batch_no'];

async function goldOf(lake, ...leftOut) {
  const rows = await lake.rows('gold_crypto_trades', 'message_id');
  return rows.map((row) => ({
    ...row,
    ...Object.fromEntries([...OF_AN_IMPORT, ...leftOut].map((name) => [name, null])),
  }));
}

test('unnumbered trades get the same places from a file that has the newest first', async () => {
  const lines = trades.map(krakenOldRow);
  const [forward, backward] = [0, 1].map(() => new TestLakehouse(scratch.folder()));
  await forward.import([scratch.file('XBTUSD.csv', lines)]);
  await backward.import([scratch.file('XBTUSD.csv', lines.toReversed())], {
    sizes: { blockBytes: 100, batchBytes: 1500 },
  });
  const expected = await goldOf(forward, 'ingestion_timestamp');
  expect(expected.filter(({ source_ordinal }) => source_ordinal > 2).length).toBeGreaterThan(10);
  expect(await goldOf(backward, 'ingestion_timestamp')).toEqual(expected);
});

const FILLS = ['Fills', 'Zeit;Kurs;Menge', '01/02/2024 10:00:00;1.000,5;0,25', '01/02/2024 10:00:01;0;0,5'];
const FLAGS = {
  exchange: 'OKX',
  symbol: 'BTC/EUR',
  map: ['time=Zeit', 'price=Kurs,quantity=Menge'],
  timezone: 'Europe/Berlin',
  dateOrder: 'dmy',
};

test('a row in the DLQ is read again with the flags of its import, and the same file adds nothing', async () => {
  const [lake, path] = [new TestLakehouse(scratch.folder()), scratch.file('fills.csv', FILLS)];
  const importIt = async () =>
    (await lake.import([dirname(path)], hintsFrom(FLAGS), { TICKBERG_QUALITY_ALLOWED_SYMBOLS: 'ETH/EUR' }))
      .summary;
  expect(await importIt()).toMatchObject({ new: 0, rejected: 2, otherMessages: 2 });
  expect(await lake.replay({ dlq: true })).toMatchObject({
    new: 1,
    rejectedByReason: { price_must_be_positive: 1 },
  });
  expect(await goldOf(lake)).toMatchObject([
    { price: '1000.5', quantity: '0.25', timestamp: '2024-02-01T09:00:00.000Z' },
  ]);
  expect((await lake.import([path], hintsFrom(FLAGS))).summary).toMatchObject({ new: 0, duplicate: 1 });
  expect(await lake.rows('silver_dlq_trades')).toHaveLength(1);
  expect(await lake.imbalances()).toEqual([]);
});

test('a preview says how a file is read, and what the rules would reject', async () => {
  const { settings } = await loadSettings({ environment: {} });
  const paths = [scratch.file('fills.csv', FILLS), scratch.file('empty.csv', '')];
  expect(await previewFiles(settings, paths, hintsFrom(FLAGS), Date.now() * 1000)).toMatchObject({
    previews: [
      {
        format: 'any-csv',
        reading: [
          'time=zeit,price=kurs,quantity=menge',
          'decimal commas',
          'dates as dmy',
          'times in Europe/Berlin',
        ],
        trades: [
          { line: 3, trade: { price: '1000.5' }, rejection: undefined },
          { rejection: { reason: 'price_must_be_positive' } },
        ],
      },
    ],
    errors: [{ message: expect.stringContaining('it is empty') }],
  });
  expect(() => hintsFrom({ timezone: 'CST' })).toThrow('--timezone takes');
});

describe('export', () => {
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
});
