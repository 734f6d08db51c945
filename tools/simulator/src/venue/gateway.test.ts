import { closeAll, get, start } from '../test-bench';

afterEach(closeAll);

const VENUES = {
  binance: {
    path: '/api/v3/historicalTrades?symbol=BTCUSD&fromId=0&limit=1000',
    idsIn: (body) => body.map((row) => row.id),
    refusal: { status: 429, body: { code: -1003 } },
  },
  kraken: {
    path: '/0/public/Trades?pair=XBTUSD&since=0',
    idsIn: (body) => body.result.XXBTZUSD.map((row) => row[6]),
    refusal: { status: 200, body: { error: ['EAPI:Rate limit exceeded'] } },
  },
  coinbase: {
    path: '/products/BTC-USD/trades?limit=1000',
    idsIn: (body) => body.map((row) => row.trade_id).reverse(),
    refusal: { status: 429, body: { message: 'Public rate limit exceeded' } },
  },
};

describe.each(Object.keys(VENUES))('%s', (venue) => {
  const { path, idsIn, refusal } = VENUES[venue];
  const markets = [{ venue, base: 'BTC', quote: 'USD', price: 100, tradesPerSecond: 0.01 }];
  const idsServed = async (simulator) => idsIn((await get(simulator, venue, path)).body);

  test('refuses as many requests as the fault says, without blaming the client', async () => {
    const simulator = await start({ markets });
    simulator.inject(venue, { kind: 'rate-limit', requests: 2, retryAfterSeconds: 0 });
    expect(await get(simulator, venue, path)).toMatchObject(refusal);
    expect(await get(simulator, venue, path)).toMatchObject(refusal);
    expect(await idsServed(simulator)).toEqual([]);
    expect(simulator.stats(venue).limitBreaches).toBe(0);
  });

  test('omits young trades while it lags', async () => {
    const simulator = await start({ markets, historyMs: 10_000_000 });
    simulator.emit(venue, 'BTCUSD', 5);
    const ids = simulator.trades(venue, 'BTCUSD').map((trade) => trade.id);
    simulator.inject(venue, { kind: 'rest-lag', ms: 5_000_000 });
    const lagging = await idsServed(simulator);
    expect(lagging.length).toBeGreaterThan(0);
    expect(lagging.length).toBeLessThan(ids.length - 5);
    expect(lagging).toEqual(ids.slice(0, lagging.length));
    simulator.inject(venue, { kind: 'rest-lag', ms: 0 });
    expect(await idsServed(simulator)).toEqual(ids);
  });

  test('serves lost messages but not forgotten ids', async () => {
    const simulator = await start({ markets });
    simulator.inject(venue, { kind: 'lose-messages', count: 5 });
    simulator.emit(venue, 'BTCUSD', 5);
    simulator.inject(venue, { kind: 'forget', symbol: 'BTCUSD', firstId: 2, lastId: 3 });
    expect(await idsServed(simulator)).toEqual([1, 4, 5]);
  });
});

test.each(['kraken', 'coinbase'])('%s refuses a flood and counts it', async (venue) => {
  const simulator = await start();
  const path = venue === 'kraken' ? '/0/public/Time' : '/time';
  const replies = await Promise.all(Array.from({ length: 60 }, () => get(simulator, venue, path)));
  const refused = replies.filter((reply) => reply.status === 429 || reply.body.error?.length > 0);
  expect(refused[0]).toMatchObject(VENUES[venue].refusal);
  expect(simulator.stats(venue).limitBreaches).toBe(refused.length);
});

test('Binance counts requests that ignore Retry-After, and bans for the tenth', async () => {
  const simulator = await start();
  simulator.inject('binance', { kind: 'rate-limit', requests: 1, retryAfterSeconds: 60 });
  const replies = [];
  for (let count = 0; count < 11; count++) replies.push(await get(simulator, 'binance', '/api/v3/time'));
  expect(replies.map((reply) => reply.status)).toEqual([...Array(10).fill(429), 418]);
  expect([0, 10].map((at) => replies[at].headers.get('retry-after'))).toEqual(['60', '120']);
  expect(simulator.stats('binance').limitBreaches).toBe(10);
});
