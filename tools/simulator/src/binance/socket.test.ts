import { closeAll, connect, start, until } from '../test-bench';

afterEach(closeAll);

const eventOf = (trade, microsPerUnit) => ({
  e: 'trade',
  E: expect.any(Number),
  s: 'BTCUSDT',
  t: trade.id,
  p: trade.price,
  q: trade.quantity,
  T: trade.timestampMicros / microsPerUnit,
  m: trade.side === 'SELL',
  M: true,
});

test('sends bare events in milliseconds, or wrapped ones in microseconds', async () => {
  const simulator = await start();
  const bare = await connect(simulator, 'binance', '/ws/btcusdt@trade');
  const wrapped = await connect(
    simulator,
    'binance',
    '/stream?streams=x@trade/btcusdt@trade&timeUnit=MICROSECOND',
  );
  simulator.emit('binance', 'BTCUSDT', 20);
  simulator.emit('binance', 'ETHUSDT', 1);
  const trades = simulator.trades('binance', 'BTCUSDT');
  expect(await bare.settle()).toEqual(trades.map((trade) => eventOf(trade, 1000)));
  expect(await wrapped.settle()).toEqual(
    trades.map((trade) => ({ stream: 'btcusdt@trade', data: eventOf(trade, 1) })),
  );
});

test('accepts a stream that means nothing and stays silent on it', async () => {
  const simulator = await start();
  const client = await connect(simulator, 'binance', '/ws/btcusdt@trade');
  client.send({ method: 'SUBSCRIBE', params: ['nope@trade', 'BTCUSDT@trade'], id: 1 });
  client.send({ method: 'UNSUBSCRIBE', params: ['btcusdt@trade'], id: 2 });
  client.send({ method: 'LIST_SUBSCRIPTIONS', id: 3 });
  await client.settle();
  simulator.emit('binance', 'BTCUSDT', 1);
  expect(await client.settle()).toEqual([
    { result: null, id: 1 },
    { result: null, id: 2 },
    { result: ['nope@trade', 'BTCUSDT@trade'], id: 3 },
  ]);
});

test('answers bad requests with a code', async () => {
  const client = await connect(await start(), 'binance', '/ws');
  client.socket.send('{');
  client.send({ method: 'subscribe', id: 4 });
  client.send({ method: 'SUBSCRIBE', params: [1], id: 5 });
  expect(await client.settle()).toMatchObject([{ code: 3 }, { code: 2, id: 4 }, { code: 2, id: 5 }]);
});

test('serves a symbol outside ASCII', async () => {
  const markets = [{ venue: 'binance', base: '１２', quote: 'USDT', price: 1, tradesPerSecond: 0 }];
  const simulator = await start({ markets });
  const client = await connect(simulator, 'binance', '/ws/１２usdt@trade');
  simulator.emit('binance', '１２USDT', 1);
  expect(await client.settle()).toMatchObject([{ s: '１２USDT' }]);
});

test('keeps a client that echoes pings and drops one that does not', async () => {
  const simulator = await start({ timeScale: 500 });
  await connect(simulator, 'binance', '/ws');
  const mute = await connect(simulator, 'binance', '/ws', { autoPong: false });
  mute.socket.on('ping', () => mute.socket.pong('not the payload'));
  expect(await mute.closed).toBe(1008);
  await until(() => simulator.stats('binance').pongs >= 10);
  expect(simulator.stats('binance')).toMatchObject({ openSockets: 1, limitBreaches: 0 });
});

test('drops a client that sends over five messages a second', async () => {
  const simulator = await start();
  const client = await connect(simulator, 'binance', '/ws');
  for (let id = 0; id < 8; id++) client.send({ method: 'LIST_SUBSCRIPTIONS', id });
  expect(await client.closed).toBe(1008);
  expect(client.frames).toHaveLength(5);
  expect(simulator.stats('binance').limitBreaches).toBe(1);
});

test('ends a connection after its lifetime', async () => {
  const client = await connect(await start({ timeScale: 1e8 }), 'binance', '/ws');
  expect(await client.closed).toBe(1001);
});

test('refuses streams in the URL as it refuses a request', async () => {
  const simulator = await start();
  simulator.inject('binance', { kind: 'refuse-subscriptions', refused: true });
  const client = await connect(simulator, 'binance', '/stream?streams=btcusdt@trade');
  simulator.emit('binance', 'BTCUSDT', 1);
  simulator.inject('binance', { kind: 'shutdown-notice', closeAfterMs: 0 });
  await client.closed;
  expect(client.frames).toMatchObject([
    { code: 2, id: null },
    { stream: '!serverShutdown', data: { e: 'serverShutdown' } },
  ]);
});
