import { startSimulator } from '.';
import { closeAll, connect, get, start, until } from './test-bench';

afterEach(closeAll);

const btc = { venue: 'kraken', base: 'BTC', quote: 'USD', price: 64_000, tradesPerSecond: 200 };
const withoutTimes = (trades) => trades.map((trade) => ({ ...trade, timestampMicros: 0 }));

test('gives settings that point at its own port', async () => {
  const { url, exchanges } = await start();
  expect(url).toMatch(/^http:\/\/127\.0\.0\.1:\d+$/);
  expect(exchanges.binance).toEqual({
    symbols: ['BTC/USDT', 'ETH/USDT', 'PEPE/USDT'],
    ws_urls: [`${url.replace('http', 'ws')}/binance`],
    rest_url: `${url}/binance`,
    archive_url: `${url}/binance/archive`,
  });
  expect(exchanges.kraken.symbols).toContain('DOGE/USD');
  expect(exchanges.coinbase).not.toHaveProperty('archive_url');
});

test('a seed gives the same trades whatever the timers do, and another seed does not', async () => {
  const runs = [];
  for (const seed of [1, 1, 2]) {
    const simulator = await start({ seed, markets: [btc], historyMs: 200, paused: false });
    await until(() => simulator.lastId('kraken', 'BTCUSD') >= 80);
    runs.push(withoutTimes(simulator.trades('kraken', 'BTCUSD').slice(0, 80)));
  }
  expect(runs[1]).toEqual(runs[0]);
  expect(runs[2]).not.toEqual(runs[0]);
});

test.each([
  ['binance', 'PEPEUSDT', 1000],
  ['kraken', 'DOGEUSD', 1],
  ['coinbase', 'BTCUSD', 1],
])('%s %s has consecutive ids, ordered times and exact amounts', async (venue, symbol, stepMicros) => {
  const simulator = await start({ historyMs: 100_000, historyTradesPerSecond: 30 });
  simulator.emit(venue, symbol, 500);
  const trades = simulator.trades(venue, symbol);
  const amount = /^(?!0\.0+$)(0|[1-9]\d*)\.\d{8}$/;
  const later = trades.slice(1);
  expect(Math.abs(trades.length - 3500)).toBeLessThan(400);
  expect(later.every((trade, at) => trade.id === trades[at].id + 1)).toBe(true);
  expect(later.every((trade, at) => trade.timestampMicros >= trades[at].timestampMicros)).toBe(true);
  expect(later.some((trade, at) => trade.timestampMicros === trades[at].timestampMicros)).toBe(true);
  expect(trades.every((trade) => trade.timestampMicros % stepMicros === 0)).toBe(true);
  expect(trades.every((trade) => amount.test(trade.price) && amount.test(trade.quantity))).toBe(true);
  expect(simulator.lastId(venue, symbol)).toBe(trades.at(-1).id);
});

test('an asset moves alike on every venue', async () => {
  const simulator = await start({ historyMs: 30 * 86_400_000, historyTradesPerSecond: 0.01 });
  const kraken = simulator.trades('kraken', 'BTCUSD');
  const coinbase = simulator.trades('coinbase', 'BTCUSD');
  const prices = kraken.map((trade) => Number(trade.price));
  expect(Math.max(...prices) / Math.min(...prices)).toBeGreaterThan(1.03);
  for (const trade of kraken.filter((_, at) => at % 5000 === 1000)) {
    const next = coinbase.find((each) => each.timestampMicros >= trade.timestampMicros);
    expect(Math.abs(next.price / trade.price - 1)).toBeLessThan(0.005);
  }
});

test('makes trades only on request while paused, and by itself after resuming', async () => {
  const simulator = await start({ markets: [btc], timeScale: 50 });
  const client = await connect(simulator, 'kraken', '/v2');
  client.send({ method: 'subscribe', params: { channel: 'trade', symbol: ['BTC/USD'] } });
  const twoHeartbeats = () => {
    const count = () => client.frames.filter((frame) => frame.channel === 'heartbeat').length;
    const before = count();
    return until(() => count() >= before + 2);
  };
  await twoHeartbeats();
  expect(simulator.lastId('kraken', 'BTCUSD')).toBeUndefined();
  simulator.emit('kraken', 'BTCUSD', 3);
  expect(simulator.lastId('kraken', 'BTCUSD')).toBe(3);
  simulator.resume();
  await until(() => simulator.lastId('kraken', 'BTCUSD') > 3);
  simulator.pause();
  const lastId = simulator.lastId('kraken', 'BTCUSD');
  await twoHeartbeats();
  expect(simulator.lastId('kraken', 'BTCUSD')).toBe(lastId);
});

test('counts sockets and requests for each venue', async () => {
  const simulator = await start();
  const first = await connect(simulator, 'kraken', '/v2');
  await connect(simulator, 'kraken', '/v2');
  first.socket.close();
  await until(() => simulator.stats('kraken').openSockets === 1);
  await get(simulator, 'kraken', '/0/public/Trades?pair=XBTUSD');
  expect(simulator.stats('kraken')).toEqual({
    openSockets: 1,
    mostOpenSockets: 2,
    connections: 2,
    restRequests: 1,
    restPaths: ['/0/public/Trades?pair=XBTUSD'],
    limitBreaches: 0,
    pongs: 0,
  });
  expect(simulator.stats('binance').connections).toBe(0);
});

test('cuts off a client that stops reading', async () => {
  const simulator = await start();
  const client = await connect(simulator, 'kraken', '/v2');
  client.send({ method: 'subscribe', params: { channel: 'trade', symbol: ['BTC/USD'] } });
  await client.settle();
  client.socket.pause();
  for (let batch = 0; batch < 100 && simulator.stats('kraken').openSockets > 0; batch++) {
    simulator.emit('kraken', 'BTCUSD', 10_000);
  }
  client.socket.terminate();
  expect(simulator.stats('kraken').openSockets).toBe(0);
});

test('answers 404 outside the venues and their socket paths', async () => {
  const simulator = await start();
  expect((await fetch(`${simulator.url}/bitstamp/time`)).status).toBe(404);
  expect((await get(simulator, 'coinbase', '/products/%E0%A4')).status).toBe(404);
  await expect(connect(simulator, 'kraken', '/v1')).rejects.toThrow('404');
});

test('closing ends even a stalled socket, and may be repeated', async () => {
  const simulator = await start({ paused: false });
  const client = await connect(simulator, 'kraken', '/v2');
  simulator.inject('kraken', { kind: 'stall' });
  await Promise.all([simulator.close(), simulator.close()]);
  expect(await client.closed).toBe(1006);
});

test.each([
  [{ markets: [btc, btc] }, 'listed twice'],
  [{ markets: [{ ...btc, venue: 'bitstamp' }] }, 'venue must be'],
  [{ markets: [{ ...btc, base: 'btc' }] }, 'upper-case'],
  [{ markets: [{ ...btc, price: 0 }] }, 'price must be'],
  [{ markets: [{ ...btc, tradesPerSecond: undefined }] }, 'tradesPerSecond must be'],
  [{ historyMs: 1e12 }, 'lower historyMs'],
  [{ seed: NaN }, 'seed must be'],
])('refuses the options %j', async (options, message) => {
  await expect(startSimulator({ seed: 1, ...options })).rejects.toThrow(message);
});

test('reports a port in use and an unknown market', async () => {
  const simulator = await start();
  await expect(start({ port: Number(new URL(simulator.url).port) })).rejects.toThrow('EADDRINUSE');
  expect(() => simulator.trades('kraken', 'XBTUSD')).toThrow('it has BTCUSD, ETHUSD, DOGEUSD');
});
