import { readdirSync, writeFileSync } from 'node:fs';
import { binanceTradeRow, Scratch } from '@tickberg/testkit';
import { Table } from 'apache-arrow';
import { openWarehouse, TickbergError } from '../library';
import type { Warehouse } from './tickberg';

const START_MICROS = Date.UTC(2024, 2, 1) * 1000;

const scratch = new Scratch();
afterAll(() => scratch.remove());

/** Trade `id` is at that minute. */
function archive(...ids: number[]): string {
  const rows = ids.map((id) =>
    binanceTradeRow({
      id,
      timestampMicros: START_MICROS + id * 60e6,
      price: `6100${id}.000000000001`,
      quantity: '0.1',
      side: 'BUY',
    }),
  );
  return scratch.file('BTCUSDT-trades.csv', rows);
}

async function all<Item>(items: AsyncIterable<Item>): Promise<Item[]> {
  const list: Item[] = [];
  for await (const item of items) list.push(item);
  return list;
}

const folder = scratch.folder();
let warehouse: Warehouse;
beforeAll(async () => {
  warehouse = await openWarehouse({ warehouse: folder });
  await warehouse.importFiles([archive(1, 2, 4)]);
});

test('candles are exact, rolled up and filled', async () => {
  expect(await warehouse.candles({ symbol: 'btc/usdt', timeframe: '30m' }).rows()).toMatchObject([
    {
      open_price: '61001.000000000001',
      close_price: '61004.000000000001',
      volume: '0.3',
      trade_count: 3,
      complete: false,
    },
  ]);
  const range = { from: new Date('2024-03-01T00:02Z'), to: '2024-03-01T00:05Z' };
  const filled = await warehouse.candles({ symbol: 'BTCUSDT', ...range, fill: true }).rows();
  expect(filled.map(({ volume }) => volume)).toEqual(['0.1', '0', '0.1']);
});

test('trades come as Arrow, whole or in batches, with every digit', async () => {
  const trades = warehouse.trades({ exchange: 'binance', limit: 2 });
  for (const table of [await trades.arrow(), new Table(await all(trades.arrowBatches()))]) {
    expect([...(table.getChild('price') ?? [])].map(String)).toEqual([
      '61001000000000001',
      '61002000000000001',
    ]);
  }
});

test('an empty result has its columns, and no batch', async () => {
  const none = warehouse.trades({ from: '2025-01-01' });
  const table = await none.arrow();
  expect([table.numRows, table.schema.names]).toEqual([0, expect.arrayContaining(['price'])]);
  expect(await all(none.arrowBatches())).toEqual([]);
});

test('a selection sees what another writer adds, and a bad file does not stop the others', async () => {
  const options = { config: scratch.file('tickberg.yaml', `warehouse: ${scratch.folder()}`) };
  const [reader, writer] = [await openWarehouse(options), await openWarehouse(options)];
  const trades = reader.trades();
  const paths = [`${folder}/a.csv`, archive(1), `${folder}/b.csv`];
  await expect(writer.importFiles(paths)).rejects.toMatchObject({
    kind: 'input',
    message: expect.stringMatching(/a\.csv[^]*b\.csv/),
  });
  expect(await trades.rows()).toHaveLength(1);
  expect(await writer.importFiles([archive(1, 3)])).toEqual({
    read: 2,
    new: 1,
    duplicate: 1,
    rejected: 0,
    rejectedByReason: {},
    openGaps: 1,
  });
  expect(await trades.rows()).toHaveLength(2);
});

test('any table of trades is imported as the options say', async () => {
  const own = await openWarehouse({ warehouse: scratch.folder() });
  const file = scratch.file('fills.csv', ['time,a,b', '01/02/2024 12:00:00,5.5,2']);
  const spelling = { map: { price: 'a', quantity: 'b' }, timezone: '+02:00', dateOrder: 'dmy' } as const;
  await own.importFiles([file], { exchange: 'bitstamp', symbol: 'BTC/EUR', ...spelling });
  expect(await own.trades().rows()).toMatchObject([
    { exchange: 'BITSTAMP', timestamp: '2024-02-01T10:00:00.000Z', price: '5.5', quantity: '2' },
  ]);
});

test.each([
  [{ since: '2024-03-01' }, 'usage', 'Unrecognized key: "since"'],
  [{ from: 'yesterday' }, 'usage', 'query.from: Expected a UTC time'],
  [{ to: new Date(NaN) }, 'usage', 'query.to: Expected a valid Date'],
  [{ limit: 0 }, 'usage', 'query.limit'],
  [{ timeframe: '90s' }, 'usage', 'whole number of minutes'],
  [{ symbol: 'ETHUSDT' }, 'input', 'ETHUSDT'],
])('%j is refused by each way of reading', async (given, kind, message) => {
  const candles = warehouse.candles({ symbol: 'BTCUSDT', ...given });
  for (const read of [() => candles.rows(), () => candles.arrow(), () => all(candles.arrowBatches())]) {
    const error: unknown = await read().catch((thrown: unknown) => thrown);
    expect(error).toBeInstanceOf(TickbergError);
    expect(error).toMatchObject({ kind, message: expect.stringContaining(message) });
  }
});

test('a damaged table is an error of integrity', async () => {
  const metadata = `${folder}/market_data/gold_ohlcv_1d/metadata`;
  for (const name of readdirSync(metadata).filter((each) => each.endsWith('.json')))
    writeFileSync(`${metadata}/${name}`, '{');
  const reopened = await openWarehouse({ warehouse: folder });
  await expect(reopened.candles({ symbol: 'BTCUSDT', timeframe: '1d' }).rows()).rejects.toMatchObject({
    name: 'TickbergError',
    kind: 'integrity',
    retryable: false,
  });
});
