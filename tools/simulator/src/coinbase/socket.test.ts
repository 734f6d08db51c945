import { closeAll, connect, start, units, until } from '../test-bench';

afterEach(closeAll);

const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/;
const subscription = (name, ...product_ids) => ({ type: 'subscribe', channels: [{ name, product_ids }] });
const microsOf = (iso) => Date.parse(iso) * 1000 + Number(iso.slice(-4, -1));

test("sends the last match, the reply, then matches with the maker's side and a sequence that jumps", async () => {
  const simulator = await start({ historyMs: 10_000 });
  const client = await connect(simulator, 'coinbase', '');
  client.send(subscription('matches', 'BTC-USD'));
  await client.settle();
  simulator.emit('coinbase', 'BTCUSD', 30);
  const [last, reply, ...matches] = await client.settle();
  expect(last).toMatchObject({ type: 'last_match', trade_id: matches[0].trade_id - 1 });
  expect(reply).toMatchObject({
    type: 'subscriptions',
    channels: [{ name: 'matches', product_ids: ['BTC-USD'] }],
  });
  expect(
    matches.map((each) => ({
      ...each,
      size: units(each.size),
      price: units(each.price),
      time: microsOf(each.time),
    })),
  ).toEqual(
    simulator
      .trades('coinbase', 'BTCUSD')
      .slice(-30)
      .map((trade) => ({
        type: 'match',
        trade_id: trade.id,
        maker_order_id: expect.stringMatching(UUID),
        taker_order_id: expect.stringMatching(UUID),
        side: trade.side === 'BUY' ? 'sell' : 'buy',
        size: units(trade.quantity),
        price: units(trade.price),
        product_id: 'BTC-USD',
        sequence: expect.any(Number),
        time: trade.timestampMicros,
      })),
  );
  expect(matches.slice(1).every((each, at) => each.sequence > matches[at].sequence + 1)).toBe(true);
});

test('a heartbeat reveals trades that were never sent', async () => {
  const simulator = await start({ timeScale: 5 });
  const client = await connect(simulator, 'coinbase', '');
  simulator.inject('coinbase', { kind: 'lose-messages', count: 2 });
  client.send({ type: 'subscribe', channels: ['matches', 'heartbeat'], product_ids: ['ETH-USD'] });
  await client.settle();
  simulator.emit('coinbase', 'ETHUSD', 2);
  await until(() => client.frames.at(-1).last_trade_id > 0);
  expect(client.frames.at(-1)).toMatchObject({
    type: 'heartbeat',
    product_id: 'ETH-USD',
    last_trade_id: simulator.lastId('coinbase', 'ETHUSD'),
  });
  expect(client.frames.filter((frame) => frame.type === 'match')).toEqual([]);
});

test('one unknown product fails the whole request', async () => {
  const simulator = await start();
  const client = await connect(simulator, 'coinbase', '');
  client.send(subscription('matches', 'BTC-USD', 'NOPE-USD'));
  await client.settle();
  simulator.emit('coinbase', 'BTCUSD', 1);
  expect(await client.settle()).toEqual([
    { type: 'error', message: 'Failed to subscribe', reason: 'NOPE-USD is not a valid product' },
  ]);
});

test('unsubscribing from a channel leaves all its products', async () => {
  const client = await connect(await start(), 'coinbase', '');
  client.send(subscription('matches', 'BTC-USD', 'ETH-USD'));
  client.send({ type: 'unsubscribe', channels: ['matches'] });
  expect((await client.settle()).at(-1)).toEqual({ type: 'subscriptions', channels: [] });
});

test('drops a client that does not subscribe in time', async () => {
  const client = await connect(await start({ timeScale: 200 }), 'coinbase', '');
  expect(await client.closed).toBe(1008);
});

test('drops a client that floods it', async () => {
  const simulator = await start();
  const client = await connect(simulator, 'coinbase', '');
  for (let count = 0; count < 200; count++) client.send(subscription('matches', 'BTC-USD'));
  expect(await client.closed).toBe(1008);
  expect(simulator.stats('coinbase').limitBreaches).toBe(1);
});
