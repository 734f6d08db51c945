import { closeAll, get, start, units } from '../test-bench';
import { VenueState } from '../venue/state';
import { createBinanceRest } from './rest';

let simulator;
let trades;
const api = (path, headers) => get(simulator, 'binance', `/api/v3/${path}`, headers);
const sum = (rows, amountOf) => rows.reduce((total, row) => total + amountOf(row), 0n);
const quantityOf = (trade) => units(trade.quantity);
const quoteOf = (trade) => (units(trade.price) * units(trade.quantity)) / 10n ** 8n;

beforeAll(async () => {
  simulator = await start({ historyMs: 300_000 });
  trades = simulator.trades('binance', 'BTCUSDT');
});
afterAll(closeAll);

test('describes its markets and limits', async () => {
  const { body, headers } = await api('exchangeInfo');
  expect(body.rateLimits[0]).toMatchObject({ rateLimitType: 'REQUEST_WEIGHT', limit: 6000 });
  expect(body.symbols[2]).toMatchObject({ symbol: 'PEPEUSDT', baseAsset: 'PEPE', quoteAsset: 'USDT' });
  expect(Number(headers.get('x-mbx-used-weight-1m'))).toBeGreaterThanOrEqual(20);
  expect((await api('exchangeInfo?symbol=ETHUSDT')).body.symbols).toHaveLength(1);
  expect((await api('exchangeInfo?symbols=["ETHUSDT","BTCUSDT"]')).body.symbols).toHaveLength(2);
});

test.each([
  ['exchangeInfo?symbols=["BTCUSDT","NOPE"]', -1121],
  ['trades?symbol=btcusdt', -1121],
  ['trades', -1102],
  ['historicalTrades?symbol=BTCUSDT&fromId=x', -1100],
  ['aggTrades?symbol=BTCUSDT&fromId=1&startTime=1', -1128],
  ['klines?symbol=BTCUSDT&interval=2m', -1120],
])('rejects %s with %s', async (path, code) => {
  expect(await api(path)).toMatchObject({ status: 400, body: { code } });
});

test('pages forward by id through every trade, at most 1000 at a time', async () => {
  const rows = [];
  for (let fromId = 0; fromId <= trades.at(-1).id; fromId = rows.at(-1).id + 1) {
    const path = `historicalTrades?symbol=BTCUSDT&limit=5000&fromId=${fromId}`;
    const { body } = await api(path, { 'X-MBX-TIME-UNIT': 'MICROSECOND' });
    expect(body).toHaveLength(Math.min(1000, trades.length - rows.length));
    rows.push(...body);
  }
  expect(
    rows.map((row) => [row.id, row.time, row.price, row.qty, units(row.quoteQty), row.isBuyerMaker]),
  ).toEqual(
    trades.map((each) => [
      each.id,
      each.timestampMicros,
      each.price,
      each.quantity,
      quoteOf(each),
      each.side === 'SELL',
    ]),
  );
});

test('gives the newest 500 trades in milliseconds by default', async () => {
  const { body } = await api('trades?symbol=BTCUSDT');
  expect(body.map((row) => row.time * 1000)).toEqual(
    trades.slice(-500).map((trade) => trade.timestampMicros),
  );
});

test('aggregates cover the trades in order, under ids of their own', async () => {
  const { body } = await api('aggTrades?symbol=BTCUSDT&limit=200');
  expect(body).toHaveLength(200);
  expect(body.at(-1).l).toBe(trades.at(-1).id);
  expect(body.some((row) => row.l > row.f)).toBe(true);
  body.slice(1).forEach((row, at) => {
    const fills = trades.filter((trade) => row.f <= trade.id && trade.id <= row.l);
    expect([row.a, row.f, units(row.q)]).toEqual([body[at].a + 1, body[at].l + 1, sum(fills, quantityOf)]);
    expect(fills.every((trade) => trade.price === row.p && (trade.side === 'SELL') === row.m)).toBe(true);
  });
  expect((await api(`aggTrades?symbol=BTCUSDT&fromId=${body[50].a}`)).body).toEqual(body.slice(50));
});

test.each([1, 1000])(
  'finds trades by a time in units of %s µs, both ends included',
  async (microsPerUnit) => {
    const { timestampMicros } = trades[700];
    const time = timestampMicros / microsPerUnit;
    const { body } = await api(`aggTrades?symbol=BTCUSDT&startTime=${time}&endTime=${time}`);
    const expected = trades.filter((trade) => trade.timestampMicros === timestampMicros);
    expect([body[0].f, body.at(-1).l]).toEqual([expected[0].id, expected.at(-1).id]);
  },
);

test('klines add up the trades exactly', async () => {
  const { body } = await api('klines?symbol=BTCUSDT&interval=1m');
  expect(body.reduce((count, row) => count + row[8], 0)).toBe(trades.length);
  const [openMs, open, high, low, close, volume, closeMs, quote, count, buyVolume, buyQuote] = body[2];
  const inside = trades.filter((trade) => Math.floor(trade.timestampMicros / 6e7) * 6e4 === openMs);
  const buys = inside.filter((trade) => trade.side === 'BUY');
  const prices = inside.map((trade) => trade.price).sort();
  expect([open, high, low, close]).toEqual([inside[0].price, prices.at(-1), prices[0], inside.at(-1).price]);
  expect([closeMs, count]).toEqual([openMs + 59_999, inside.length]);
  expect([volume, quote].map(units)).toEqual([sum(inside, quantityOf), sum(inside, quoteOf)]);
  expect([buyVolume, buyQuote].map(units)).toEqual([sum(buys, quantityOf), sum(buys, quoteOf)]);
  const between = await api(`klines?symbol=BTCUSDT&interval=1m&startTime=${openMs - 1}&endTime=${openMs}`);
  expect(between.body).toEqual([body[2]]);
});

test('weekly klines open on Monday and monthly ones on the first', async () => {
  const openingOf = async (interval) =>
    new Date((await api(`klines?symbol=BTCUSDT&interval=${interval}`)).body[0][0]);
  expect([(await openingOf('1w')).getUTCDay(), (await openingOf('1M')).getUTCDate()]).toEqual([1, 1]);
});

test('allows 240 history pages in a minute of the clock', () => {
  let nowMs = 15_000;
  const rest = createBinanceRest(new VenueState([], 1), () => nowMs);
  const charge = () => rest.charge({ path: '/api/v3/historicalTrades' });
  expect(Array.from({ length: 240 }, charge).filter(Boolean)).toEqual([]);
  expect(charge()).toMatchObject({ status: 429, headers: { 'Retry-After': '45' } });
  nowMs = 60_000;
  expect(charge()).toBeUndefined();
});
