import { closeAll, get, start } from '../test-bench';

let simulator;
let trades;
const api = (path) => get(simulator, 'coinbase', path);

beforeEach(async () => {
  simulator = await start({ historyMs: 300_000 });
  trades = simulator.trades('coinbase', 'BTCUSD');
});
afterEach(closeAll);

test('describes its products', async () => {
  const { body } = await api('/products');
  expect(body).toMatchObject([
    { id: 'BTC-USD', base_currency: 'BTC', quote_currency: 'USD' },
    { id: 'ETH-USD' },
  ]);
  expect((await api('/products/ETH-USD')).body).toEqual(body[1]);
  expect(await api('/products/NOPE-USD/trades')).toMatchObject({
    status: 404,
    body: { message: 'NotFound' },
  });
});

test("pages backward by CB-AFTER through every trade, with the maker's side", async () => {
  const rows = [];
  let reply = await api('/products/BTC-USD/trades?limit=1000');
  expect(reply.headers.get('cb-before')).toBe(String(trades.at(-1).id));
  while (reply.body.length > 0) {
    rows.push(...reply.body);
    reply = await api(`/products/BTC-USD/trades?limit=1000&after=${reply.headers.get('cb-after')}`);
  }
  expect(rows.reverse().map((row) => [row.trade_id, row.price, row.size, row.side])).toEqual(
    trades.map((trade) => [trade.id, trade.price, trade.quantity, trade.side === 'BUY' ? 'sell' : 'buy']),
  );
});

test('before gives the trades just newer than the cursor', async () => {
  const { id } = trades[10];
  const { body } = await api(`/products/BTC-USD/trades?before=${id}&limit=2`);
  expect(body.map((row) => row.trade_id)).toEqual([id + 2, id + 1]);
});

test.each(['trades?limit=1001', 'trades?after=x', 'candles?granularity=120', 'candles?start=0&end=86400'])(
  'rejects %s',
  async (path) => {
    expect((await api(`/products/BTC-USD/${path}`)).status).toBe(400);
  },
);

test('candles run newest first as time, low, high, open, close and volume', async () => {
  const { body } = await api('/products/BTC-USD/candles?granularity=60');
  const [seconds] = body[2];
  const inside = trades.filter((trade) => Math.floor(trade.timestampMicros / 6e7) * 60 === seconds);
  const prices = inside.map((trade) => Number(trade.price));
  const volume = expect.closeTo(
    inside.reduce((sum, trade) => sum + Number(trade.quantity), 0),
    8,
  );
  expect(body[3][0]).toBe(seconds - 60);
  expect(body[2]).toEqual([
    seconds,
    Math.min(...prices),
    Math.max(...prices),
    prices[0],
    prices.at(-1),
    volume,
  ]);
  const time = new Date(seconds * 1000).toISOString();
  expect((await api(`/products/BTC-USD/candles?start=${time}&end=${time}`)).body).toEqual([body[2]]);
});
