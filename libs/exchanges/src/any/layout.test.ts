import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as arrow from '@apache-arrow/ts';
import { DuckDBInstance } from '@duckdb/node-api';
import { Scratch } from '@tickberg/testkit';
import { readTrades } from '../files/test-read';
import { parseColumnMap } from './columns';

const scratch = new Scratch();
afterAll(() => scratch.remove());

const read = (content, map, hints) =>
  readTrades(scratch.file('a [1]*.dat', content), {
    exchange: 'OKX',
    symbol: 'BTC/USDT',
    map: map && parseColumnMap(map),
    ...hints,
  });

const TRADE = {
  exchange: 'OKX',
  symbol: 'BTCUSDT',
  price: '0.1',
  quantity: '12345678901.12345678',
  side: 'SELL',
  timestampMicros: 1710428400123456,
};
const [QUANTITY, MICROS, ISO] = [TRADE.quantity, TRADE.timestampMicros, '2024-03-14T15:00:00.123456Z'];

test.each([
  [
    `timestamp,symbol,side,size,price,trdMatchID\n1710428400.123456,ETHUSDT,Sell,${QUANTITY},0.1,12e4\n`,
    { symbol: 'ETHUSDT', textId: '12e4' },
  ],
  [`Date(UTC),Type,Price,Executed,Amount\n2024-03-14 15:00:00.123456,SELL,0.1,${QUANTITY},5\n`, {}],
  [
    `market,date,time,rate,volume,type\nspot,14 Mar 2024,16:00:00.123456+01:00,0.1,${QUANTITY},limit\n`,
    { side: 'UNKNOWN' },
  ],
  [`timestamp_ns,price,qty,buyer_maker,bid,ask\n${MICROS}789,0.1,${QUANTITY},1,0.1,0.2\n`, {}],
  [
    `{"id":9007199254740993,"timestamp":"${ISO}","side":"sell","price":1e-1,"amount":${QUANTITY},"info":{}}\n`,
    { textId: '9007199254740993' },
  ],
  [
    `[\n {\n  "ts": "${MICROS}", "px": "0.1", "sz": "${QUANTITY}",\n  "side": "s", "instId": "BTC-USDT"\n }\n]`,
    {},
  ],
])('usual names are recognised in %j', async (content, more) => {
  expect(await read(content)).toMatchObject({ trades: [{ ...TRADE, ...more }], unreadable: [] });
});

test.each([
  [
    `Zeit,Kurs,Stück,side,id\n${ISO},0.1,${QUANTITY},buy,7\n`,
    'timestamp=zeit,price=Kurs,quantity=STÜCK,maker_side=side,id=',
  ],
  [`sell,${QUANTITY},0.1,${MICROS}\n`, 'side=1,quantity=2,price=3,time=4'],
  [`when,a,b,side\n${MICROS},0.1,${QUANTITY},sell\n`, 'time=1,price=2,quantity=b'],
  [`[[${MICROS},0.1,${QUANTITY},"sell"]]`, 'time=1,price=2,quantity=3,side=4'],
  [
    `{"d":{"t":1,"T":${MICROS},"p":0.1,"v":${QUANTITY},"S":"Sell"}}`,
    'time=d.T,price=d.p,quantity=d.v,side=d.S',
  ],
])('%j is read with --map %s', async (content, map) => {
  expect(await read(content, map)).toMatchObject({ trades: [{ ...TRADE, textId: '' }], unreadable: [] });
});

test('ids are trade numbers on a venue that numbers its trades', async () => {
  const rows = `time,price,qty,first_id,last_id\n${MICROS},1,1,7,9\n`;
  const hints = { exchange: 'BINANCE' };
  expect((await read(rows, undefined, hints)).trades).toMatchObject([{ tradeNumber: 7, fillCount: 3 }]);
  expect((await read(rows, 'id=last_id', hints)).trades).toMatchObject([{ tradeNumber: 9, fillCount: 1 }]);
});

test('each venue of a file gets its own rows, on their own lines', async () => {
  const rows = ['okx', 'kraken', '?', 'OKX'].map((venue, id) => `${venue},${MICROS},1,1,${id}`);
  const content = ['exchange,time,price,qty,id', ...rows];
  const { trades } = await read(content, undefined, { exchange: undefined });
  expect(trades.map(({ exchange, line }) => `${exchange} ${line}`)).toEqual([
    'OKX 2',
    'OKX 4',
    'OKX 5',
    'KRAKEN 3',
  ]);
  await expect(read(content)).rejects.toThrow('holds trades of KRAKEN, but --exchange says OKX');
});

test.each([
  [
    'no column is known as its price or quantity. Its columns are time, kurs, menge. Give --map price=COLUMN,quantity=COLUMN',
    `time,Kurs,Menge\n${MICROS},1,1\n`,
  ],
  ['no column is known as its time', `{"at":${MICROS},"price":1,"qty":1}\n`],
  ['--map names the column px, which it does not have', `time,price,qty\n${MICROS},1,1\n`, 'price=px'],
  ['either amount or volume', `time,price,amount,volume\n${MICROS},1,1,1\n`],
  ['two of its columns are named price', `time,price,qty,price\n${MICROS},1,1,1\n`],
  ['On line 2, its side is missing or not valid', `venue,time,price,qty,side\nokx,${MICROS},1,1,2\n`],
  ['its columns have no names', `sell,1,1,${MICROS}\n`],
  [
    '--map maker_side=side',
    `time,trade_id,price,size,side\n${ISO},7,1,1,buy\n`,
    undefined,
    { exchange: 'COINBASE' },
  ],
  ['holds candles', `time,Open,High,Low,Close,Volume\n${MICROS},2,3,1,2,9\n`],
  ['holds candles', `time,open,high,low,close,volume\n${MICROS},2,3,1,2,9\n`, 'price=close'],
  ['holds candles', '1710428400000,2,3,1.5,2,9,1710428459999,18,4,5,10,0\n'],
  ['holds candles', '1710428400,2,3,1.5,2,9,4\n'],
  ['holds candles', '[[1710428400000,"2","3","1.5","2","9"]]'],
  ['holds candles', '{"error":[],"result":{"XBTUSD":[[1710428400,"2","3","1","2","2","9",4]],"last":1}}'],
  ['holds candles', '{"stream":"btcusdt@kline_1m","data":{"e":"kline","k":{}}}\n'],
  [
    'holds an order book',
    `exchange,symbol,timestamp,local_timestamp,is_snapshot,side,price,amount\nokx,BTC-USDT,${MICROS},${MICROS},true,ask,1,1\n`,
  ],
  ['holds an order book', `time,side,price,size\n${MICROS},bid,1,1\n`],
  [
    'holds an order book',
    `time,best_bid_price,best_bid_qty,best_ask_price,best_ask_qty\n${MICROS},1,1,2,1\n`,
  ],
  ['holds an order book', '{\n"lastUpdateId":1,\n"bids":[["1","1"]],\n"asks":[]\n}'],
  ['holds an order book', '{"e":"depthUpdate","b":[],"a":[]}\n{"e":"depthUp'],
])('a file is refused with: %s', async (cause, content, map = undefined, hints = { exchange: undefined }) => {
  await expect(read(content, map, hints)).rejects.toThrow(cause);
});

test('--map names a field that it does not know', () => {
  expect(() => parseColumnMap('prise=px')).toThrow('Did you mean price?');
  expect(() => parseColumnMap('px')).toThrow('FIELD=COLUMN');
});

test("another writer's Parquet is read to the last digit, and asks for the zone of times that have none", async () => {
  const connection = await (await DuckDBInstance.create()).connect();
  const parquetOf = async (time) => {
    const path = join(scratch.folder(), 'a.parquet');
    await connection.run(
      `COPY (SELECT ${time} AS ts, 0.1::FLOAT AS price, ${QUANTITY}::DECIMAL(28, 8) AS qty, true AS buyer_maker, ['a,"b'] AS tags) TO '${path}' (COMPRESSION snappy)`,
    );
    return readFileSync(path);
  };
  expect(await read(await parquetOf(`'${ISO}'::TIMESTAMPTZ`))).toMatchObject({ trades: [TRADE] });
  const naive = await parquetOf(`'${ISO}'::TIMESTAMP_NS`);
  await expect(read(naive)).rejects.toThrow('Give --timezone');
  expect(await read(naive, undefined, { timezone: 'UTC' })).toMatchObject({ trades: [TRADE] });
  connection.closeSync();
});

test.each(['file', 'stream'])('an Arrow %s is read to the last digit', async (kind) => {
  const vectorOf = (type, data) => arrow.makeVector(arrow.makeData({ type, length: 1, data }));
  const table = new arrow.Table({
    ts: vectorOf(new arrow.TimestampNanosecond('UTC'), BigInt64Array.of(BigInt(MICROS) * 1000n + 999n)),
    price: arrow.makeVector(Float32Array.of(0.1)),
    qty: vectorOf(
      new arrow.Decimal(8, 28, 128),
      new Uint32Array(BigInt64Array.of(1234567890112345678n, 0n).buffer),
    ),
    side: arrow.vectorFromArray(['sell']),
  });
  expect(await read(arrow.tableToIPC(table, kind))).toMatchObject({ trades: [TRADE] });
});
