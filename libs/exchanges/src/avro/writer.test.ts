import avro from 'avsc';
import { collect } from '../collect';
import { formatNamed } from '../formats';
import { TRADE_V2_SCHEMA } from './trade-v2';
import { asTradeV2 } from './writer';

const binance = (fields = {}) =>
  JSON.stringify({ e: 'trade', s: 'BTCUSDT', t: 7, p: '64000.01', q: '1.28', T: 1.7e12, m: true, ...fields });
const krakenTrade = (id, qty) =>
  `{"symbol":"DOGE/USD","side":"buy","price":0.2,"qty":${qty},"ord_type":"limit","trade_id":${id},"timestamp":"2024-03-01T00:00:00.123456Z"}`;
const kraken = (...trades) => `{"channel":"trade","type":"update","data":[${trades.join()}]}`;
const COINBASE =
  '{"type":"match","trade_id":9,"side":"sell","size":"0.00000128","price":"9999999999.99999999","product_id":"BTC-USD","sequence":5,"time":"2024-03-01T00:00:00.000001Z"}';

const messageOf = (exchange, text, more = {}) => ({
  exchange,
  symbol: 'S',
  bytes: Buffer.from(text),
  format: `${exchange.toLowerCase()}-frames`,
  context: null,
  topic: `market.crypto.trades.${exchange.toLowerCase()}`,
  partition: 0,
  offset: 0,
  receivedMicros: 1_800_000_000_000_000,
  ...more,
});
const tradesIn = ({ format, bytes, exchange }) =>
  collect(formatNamed(format), bytes, {}, exchange).trades.map((trade) => ({ ...trade, receivedMicros: 0 }));

test.each([
  ['BINANCE', binance(), 1],
  ['KRAKEN', kraken(krakenTrade(1, 5), krakenTrade(2, 0.00000001)), 2],
  ['COINBASE', COINBASE, 1],
])('the trades of a %s frame are the same after travelling as Avro', (exchange, text, count) => {
  const frame = messageOf(exchange, text);
  const encoded = asTradeV2(frame, 3);
  expect(encoded.map(({ format }) => format)).toEqual(Array(count).fill('avro-trade-v2'));
  expect(encoded.flatMap(tradesIn)).toEqual(tradesIn(frame));
});

test('a plain Avro reader finds the framing, a positive decimal and what the venue said', () => {
  const [{ bytes }] = asTradeV2(messageOf('KRAKEN', kraken(krakenTrade(1, 0.00000128))), 258);
  expect([...bytes.subarray(0, 5)]).toEqual([0, 0, 0, 1, 2]);
  const record = avro.Type.forSchema(JSON.parse(TRADE_V2_SCHEMA)).fromBuffer(bytes.subarray(5));
  expect(record).toMatchObject({
    trade_id: 'KRAKEN-1',
    symbol: 'DOGEUSD',
    currency: 'USD',
    timestamp: 1_709_251_200_123_456,
    ingestion_timestamp: 1_800_000_000_000_000,
    quantity: Buffer.from([0, 128]),
    trade_conditions: ['limit'],
    vendor_data: { pair: 'DOGE/USD' },
  });
});

test.each([
  ['a quantity of ten billion', messageOf('BINANCE', binance({ q: '10000000000' }))],
  ['a price with nine decimals', messageOf('BINANCE', binance({ p: '0.000000001' }))],
  ['one such trade among others', messageOf('KRAKEN', kraken(krakenTrade(1, 5), krakenTrade(2, 1e10)))],
  ['an aggregate', messageOf('BINANCE', binance({ e: 'aggTrade', a: 1, f: 1, l: 3 }))],
  ['broken JSON', messageOf('BINANCE', '{"e":"trade"')],
  ["a file's block", messageOf('BINANCE', binance(), { topic: 'day.zip#abc' })],
])('%s travels as it came', (_name, message) => {
  expect(asTradeV2(message, 1)).toEqual([message]);
});

test('a frame with no trade becomes no message', () => {
  expect(asTradeV2(messageOf('KRAKEN', '{"channel":"heartbeat"}'), 1)).toEqual([]);
});
