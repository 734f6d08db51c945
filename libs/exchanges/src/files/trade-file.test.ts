import { gzipSync } from 'node:zlib';
import { Scratch } from '@tickberg/testkit';
import { readTrades, zipOf } from './test-read';

const scratch = new Scratch();
afterAll(() => scratch.remove());

const read = (name, content, ...rest) => readTrades(scratch.file(name, content), ...rest);

const TRADE = {
  price: '0.00000001',
  quantity: '12345678901.5',
  timestampMicros: 1_735_689_600_123_000,
  side: 'SELL',
  tradeNumber: 7,
  fillCount: 1,
};
const BINANCE = { ...TRADE, exchange: 'BINANCE', symbol: 'PEPEUSDT' };
const FUTURES = { ...BINANCE, exchange: 'BINANCE_FUTURES' };
const KRAKEN = { ...TRADE, exchange: 'KRAKEN', symbol: 'BTCUSD' };
const COINBASE = { ...KRAKEN, exchange: 'COINBASE' };
const AMOUNTS = '0.00000001,12345678901.5';
const EVENT = '"p":"0.00000001","q":"12345678901.5","T":1735689600123,"m":true';
const MATCH =
  '"trade_id":7,"side":"buy","price":"0.00000001","size":"12345678901.5","time":"2025-01-01T00:00:00.123Z"';
const KRAKEN_ROW = '"0.00000001","12345678901.5",1735689600.1230004,"s","l",""';
const SPOT_ROW = `7,${AMOUNTS},0,1735689600123,True,True\n`;

test.each([
  ['PEPEUSDT-trades-2024-12.csv', SPOT_ROW, BINANCE],
  ['PEPEUSDT-trades-2025-01-01 (1).csv', `\uFEFF7,${AMOUNTS},0,1735689600123000,True,True\r\n`, BINANCE],
  [
    'PEPEUSDT-trades-2025-01.csv',
    `id,price,qty,quote_qty,time,is_buyer_maker\n7,${AMOUNTS},0,1735689600123,true\n`,
    FUTURES,
  ],
  [
    'PEPEUSDT-aggTrades-2025-01.csv',
    `1,${AMOUNTS},7,9,1735689600123,True,True\n2,0,0,-1,-1,1735689600123,True,True\n`,
    { ...BINANCE, fillCount: 3 },
  ],
  ['PEPEUSDT-aggTrades-2025-01.csv', `1,${AMOUNTS},7,7,1735689600123,true\n`, FUTURES],
  [
    'capture',
    `1735689600500000999 {"e":"trade","s":"PEPEUSDT","t":7,${EVENT},"M":true}\n`,
    { ...BINANCE, receivedMicros: 1_735_689_600_500_000 },
  ],
  [
    'capture',
    `INFO connected\n[2025-01-01 00:00:01] {"data": {"e": "aggTrade","s":"PEPEUSDT","a":1,"f":7,"l":7,${EVENT}}}`,
    { ...FUTURES, line: 2 },
  ],
  ['pepeusdt.json', `[{"a":1,"f":7,"l":7,${EVENT},"M":true}]`, BINANCE],
  [
    'rest-PEPE_USDT.json',
    '[{"id":7,"price":"0.00000001","qty":"12345678901.5","time":1735689600123,"isBuyerMaker":true,"isBestMatch":true}]',
    BINANCE,
  ],
  [
    'capture',
    '{"channel":"trade","data":[{"symbol":"BTC/USD","side":"sell","price":1e-8,"qty":12345678901.5,"trade_id":7,"timestamp":"2025-01-01T00:00:00.123000Z"}]}',
    KRAKEN,
  ],
  ['capture', `[1735689601.5] [1,[[${KRAKEN_ROW}]],"trade","XBT/USD"]`, { ...KRAKEN, tradeNumber: NaN }],
  [
    'reply.json',
    `{"error":[],\n"result":{"XXBTZUSD":[\n[${KRAKEN_ROW},7]],"last":"1735689600123000400"}}`,
    { ...KRAKEN, line: 3 },
  ],
  [
    'XBTUSD.csv',
    `1735689600,${AMOUNTS}\n`,
    { ...KRAKEN, timestampMicros: 1_735_689_600_000_000, side: 'UNKNOWN', tradeNumber: NaN },
  ],
  [
    'XBTUSD.csv',
    `timestamp,price,volume,type,order_type,misc,trade_id\n1735689600.123,${AMOUNTS},s,l,"a,b",7\n`,
    KRAKEN,
  ],
  ['capture', `{"type":"last_match","product_id":"BTC-USD",${MATCH}}`, COINBASE],
  ['trades-BTC-USD.json', `[{${MATCH}}]`, COINBASE],
  [
    't.csv',
    `exchange,symbol,timestamp,local_timestamp,id,side,price,amount\ncoinbase,BTC-USD,1735689600123000,1,7,sell,${AMOUNTS}\n`,
    COINBASE,
  ],
])('%s with %j is read', async (name, content, expected) => {
  expect(await read(name, content)).toMatchObject({ trades: [expected], unreadable: [] });
});

test('gzip and zip give what the plain file gives, and a zip names the market if its file does not', async () => {
  const plain = await read('PEPEUSDT.csv', SPOT_ROW.repeat(9));
  expect(plain.trades).toHaveLength(9);
  expect(await read('PEPEUSDT.csv.gz', gzipSync(SPOT_ROW.repeat(9)))).toEqual(plain);
  expect(
    await read('PEPEUSDT.zip', await zipOf({ 'rows.csv': SPOT_ROW.repeat(9), 'MANIFEST.json': '{}' })),
  ).toEqual(plain);
});

test('a JSON reply gives the same trades and lines wherever it is cut into blocks', async () => {
  const rows = Array.from({ length: 20 }, (_, id) => `[${KRAKEN_ROW},${id}]`);
  const replies = ['XXBTZUSD', 'XETHZUSD']
    .map((key) => `{"error":[],"result":{"${key}":[${rows.join(',\n')}],"last":"1"}}`)
    .join('\n');
  const whole = await read('replies.json', replies, {}, 1 << 20);
  expect(whole.trades.at(-1)).toMatchObject({ symbol: 'ETHUSD', tradeNumber: 19, line: 40 });
  for (const blockBytes of [10, 100, 333])
    expect(await read('replies.json', replies, {}, blockBytes)).toEqual(whole);
});

test.each([
  ['XBTUSD.csv', `${'1735689600,1.5,0.12345678\n'.repeat(5)}1735689600,1.5,0.123`],
  ['XBTUSD.csv', `${'1735689600,1.5,0.1,b,l,,1234567\n'.repeat(5)}1735689600,1.5,0.1,b,l,,123`],
  ['PEPEUSDT.csv', SPOT_ROW.repeat(5) + SPOT_ROW.slice(0, -3)],
  ['BTC-USD.json', `[${`{${MATCH}},\n`.repeat(5)}{${MATCH.slice(0, 30)}`],
])('a last line of %s that is cut short is not taken for a trade', async (name, content) => {
  expect(await read(name, content, {}, 1000)).toMatchObject({
    trades: { length: 5 },
    unreadable: [{ line: 6 }],
  });
});

test('flags say what neither the rows nor the name do', async () => {
  const { trades } = await read('august.csv', SPOT_ROW, { exchange: 'BINANCE_US', symbol: 'pepe/usd' });
  expect(trades).toMatchObject([{ exchange: 'BINANCE_US', symbol: 'PEPEUSD' }]);
});

test.each([
  ['trades', SPOT_ROW.replace(/True\n/, '\n'), 7],
  ['trades, in most rows', SPOT_ROW + SPOT_ROW.replace(/True\n/, '\n').repeat(2), 7],
  ['aggregates', `1,${AMOUNTS},7,7,1735689600123,True,\n`, 8],
])('with its best-match column emptied, a file of %s needs --exchange', async (_, content, column) => {
  await expect(read('PEPEUSDT.csv', content)).rejects.toThrow(
    new RegExp(`column ${column} is not the True or False.*Give --exchange binance or`),
  );
  for (const expected of [BINANCE, FUTURES]) {
    const { trades, unreadable } = await read('PEPEUSDT.csv', content, { exchange: expected.exchange });
    expect([trades[0], unreadable]).toMatchObject([expected, []]);
  }
});

describe('a file that cannot be used is named, with the cause', () => {
  const flipped = (bytes, at) => Buffer.from(bytes).fill(48, at, at + 1);
  test.each([
    ['is empty', () => ''],
    ['is empty', () => gzipSync('\n')],
    ['format is unknown', () => 'Dear desk,\nthe trades follow tomorrow.\n'],
    ['Give --exchange', () => 'time,amount,price\n1735689600,1,2\n'],
    ['holds no trades', () => 'id,price,qty,quote_qty,time,is_buyer_maker\n'],
    ['is not text', () => Buffer.from('89504e470d0a1a0a0000000d', 'hex')],
    ['xz. Unpack it first', () => Buffer.from('fd377a585a000004', 'hex')],
    ['tar archive', () => `${'a.csv'.padEnd(257, '\0')}ustar\0`],
    ['is a spreadsheet', () => zipOf({ 'xl/workbook.xml': '<workbook/>' })],
    ['Parquet file is cut off', () => 'PAR1 and no more'],
    ['Arrow file is cut off', () => 'ARROW1\0\0 and no more'],
    ['Give --symbol', () => SPOT_ROW],
    ['gzip is cut off', () => gzipSync(SPOT_ROW.repeat(99)).subarray(0, -9)],
    ['zip is cut off', async () => (await zipOf({ 'a.csv': SPOT_ROW })).subarray(0, -30)],
    [
      'wrong checksum',
      async () => zipOf({ 'a.csv': SPOT_ROW }).then((zip) => flipped(zip, zip.indexOf('12345'))),
    ],
  ])('%s', async (cause, content) => {
    await expect(read('entry.csv', await content())).rejects.toThrow(
      new RegExp(`^Cannot import .*entry\\.csv: .*${cause}`),
    );
  });

  test('a venue that the content rules out', async () => {
    await expect(read('PEPEUSDT.csv', SPOT_ROW, { exchange: 'KRAKEN' })).rejects.toThrow(
      'holds trades of BINANCE, but --exchange says KRAKEN',
    );
  });
});
