import { closeAll, connect, start, until } from '../test-bench';

afterEach(closeAll);

const subscription = (symbol, snapshot) => ({
  method: 'subscribe',
  params: { channel: 'trade', symbol, snapshot },
  req_id: 7,
});
const microsOf = (iso) => Date.parse(iso) * 1000 + Number(iso.slice(-4, -1));

test('greets with its status and acknowledges each symbol, refusing the old spellings', async () => {
  const client = await connect(await start(), 'kraken', '/v2');
  client.send(subscription(['BTC/USD', 'XBT/USD', 'XDG/USD', 'DOGE/USD', 'BTC/USD']));
  expect((await client.settle()).slice(0, 6)).toMatchObject([
    { channel: 'status', type: 'update', data: [{ system: 'online', api_version: 'v2' }] },
    {
      method: 'subscribe',
      req_id: 7,
      success: true,
      result: { channel: 'trade', snapshot: false, symbol: 'BTC/USD' },
    },
    { success: false, symbol: 'XBT/USD', error: 'Currency pair not supported XBT/USD' },
    { success: false, symbol: 'XDG/USD' },
    { success: true, result: { symbol: 'DOGE/USD' } },
    { success: false, error: 'Already subscribed' },
  ]);
});

test('sends a snapshot of 50, then several trades to a frame with bare numbers', async () => {
  const simulator = await start({ historyMs: 100_000 });
  const client = await connect(simulator, 'kraken', '/v2');
  client.send(subscription(['DOGE/USD'], true));
  await client.settle();
  simulator.emit('kraken', 'DOGEUSD', 120);
  const frames = (await client.settle()).filter((frame) => frame.channel === 'trade');
  expect(frames.map((frame) => `${frame.type} ${frame.data.length}`)).toEqual([
    'snapshot 50',
    'update 100',
    'update 20',
  ]);
  expect(
    frames.flatMap((frame) => frame.data).map((row) => ({ ...row, timestamp: microsOf(row.timestamp) })),
  ).toEqual(
    simulator
      .trades('kraken', 'DOGEUSD')
      .slice(-170)
      .map((trade) => ({
        symbol: 'DOGE/USD',
        side: trade.side.toLowerCase(),
        price: Number(trade.price),
        qty: Number(trade.quantity),
        ord_type: expect.stringMatching(/^(limit|market)$/),
        trade_id: trade.id,
        timestamp: trade.timestampMicros,
      })),
  );
});

test('answers pings, bad requests and unsubscriptions', async () => {
  const simulator = await start();
  const client = await connect(simulator, 'kraken', '/v2');
  client.send({ method: 'ping', req_id: 3 });
  client.socket.send('[');
  client.send(subscription(['BTC/USD']));
  client.send({ ...subscription(['BTC/USD']), method: 'unsubscribe' });
  await client.settle();
  simulator.emit('kraken', 'BTCUSD', 1);
  expect((await client.settle()).slice(1)).toMatchObject([
    { method: 'pong', req_id: 3 },
    { success: false },
    { method: 'subscribe', success: true },
    { method: 'unsubscribe', success: true },
  ]);
});

test('sends heartbeats to a subscriber and closes a socket that is idle', async () => {
  const simulator = await start({ timeScale: 200 });
  const subscriber = await connect(simulator, 'kraken', '/v2');
  subscriber.send(subscription(['BTC/USD']));
  const idle = await connect(simulator, 'kraken', '/v2');
  await idle.closed;
  await until(() => subscriber.texts.includes('{"channel":"heartbeat"}'));
  expect(idle.frames).toHaveLength(1);
  expect(simulator.stats('kraken').openSockets).toBe(1);
});

test('turns away the 151st attempt to connect', async () => {
  const simulator = await start();
  for (let count = 0; count < 150; count++) (await connect(simulator, 'kraken', '/v2')).socket.terminate();
  await expect(connect(simulator, 'kraken', '/v2')).rejects.toThrow('429');
  expect(simulator.stats('kraken').limitBreaches).toBe(1);
});
