import { dirname } from 'node:path';
import { loadSettings } from '@tickberg/runtime';
import { krakenOldRow, makeOrders, Random, Scratch } from '@tickberg/testkit';
import { hintsFrom } from './file-hints';
import { previewFiles } from './preview';
import { TestLakehouse } from './test-lakehouse';

const scratch = new Scratch();
afterAll(() => scratch.remove());

const goldOf = async (lake) =>
  (await lake.rows('gold_crypto_trades', 'message_id')).map(
    ({ trade_id, timestamp, price, quantity, source_ordinal }) => ({
      trade_id,
      timestamp,
      price,
      quantity,
      source_ordinal,
    }),
  );

test('unnumbered trades get the same places from a file that has the newest first', async () => {
  const lines = makeOrders(new Random(1), 25, { maxPauseMs: 1500 }).flat().map(krakenOldRow);
  const [forward, backward] = [0, 1].map(() => new TestLakehouse(scratch.folder()));
  await forward.import([scratch.file('XBTUSD.csv', lines)]);
  await backward.import([scratch.file('XBTUSD.csv', lines.toReversed())], {
    sizes: { blockBytes: 100, batchBytes: 1500 },
  });
  const expected = await goldOf(forward);
  expect(expected.filter(({ source_ordinal }) => source_ordinal > 2).length).toBeGreaterThan(10);
  expect(await goldOf(backward)).toEqual(expected);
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
