import { once } from 'node:events';
import { closeAll, connect, get, start, until } from '../test-bench';

afterEach(closeAll);

const VENUES = {
  binance: {
    path: '/ws',
    request: { method: 'SUBSCRIBE', params: ['btcusd@trade'], id: 1 },
    idsIn: (frame) => (frame.e === 'trade' ? [frame.t] : []),
    refusal: { code: 2, id: 1 },
    notice: [{ e: 'serverShutdown' }],
    restPath: '/api/v3/time',
  },
  kraken: {
    path: '/v2',
    request: { method: 'subscribe', params: { channel: 'trade', symbol: ['BTC/USD'] } },
    idsIn: (frame) => (frame.channel === 'trade' ? frame.data.map((row) => row.trade_id) : []),
    refusal: { method: 'subscribe', success: false, symbol: 'BTC/USD' },
    notice: [{ channel: 'status', data: [{ system: 'maintenance' }] }],
    restPath: '/0/public/Time',
  },
  coinbase: {
    path: '',
    request: { type: 'subscribe', channels: ['matches'], product_ids: ['BTC-USD'] },
    idsIn: (frame) => (frame.type === 'match' ? [frame.trade_id] : []),
    refusal: { type: 'error', message: 'Failed to subscribe' },
    notice: [],
    restPath: '/time',
  },
};

describe.each(Object.keys(VENUES))('%s', (venue) => {
  const { path, request, idsIn, refusal, notice, restPath } = VENUES[venue];
  let simulator;
  let client;
  const emit = (count) => simulator.emit(venue, 'BTCUSD', count);
  const inject = (fault) => simulator.inject(venue, fault);
  const idsOn = async (each) => (await each.settle()).flatMap(idsIn);

  async function subscribe() {
    const each = await connect(simulator, venue, path);
    each.send(request);
    await each.settle();
    return each;
  }

  beforeEach(async () => {
    simulator = await start({
      markets: [{ venue, base: 'BTC', quote: 'USD', price: 100, tradesPerSecond: 1 }],
    });
    client = await subscribe();
  });

  test.each([
    [undefined, 1006],
    ['close', 1001],
  ])('a drop by %s ends the socket with %s', async (how, code) => {
    inject({ kind: 'drop', how });
    expect(simulator.stats(venue).openSockets).toBe(0);
    expect(await client.closed).toBe(code);
  });

  test('a stalled socket answers nothing, not even a close, while a new one works', async () => {
    const heard = jest.fn();
    inject({ kind: 'stall' });
    client.socket.on('pong', heard).on('message', heard).on('close', heard);
    client.socket.ping();
    client.send(request);
    client.socket.close();
    const fresh = await subscribe();
    emit(2);
    expect(await idsOn(fresh)).toEqual([1, 2]);
    expect(heard).not.toHaveBeenCalled();
    expect(simulator.stats(venue).openSockets).toBe(2);
    client.socket.terminate();
    await until(() => simulator.stats(venue).openSockets === 1);
  });

  test('a socket comes back from a timed stall without the trades it missed', async () => {
    inject({ kind: 'stall', ms: 10 });
    emit(2);
    await until(() => {
      emit(1);
      return client.frames.flatMap(idsIn).length > 0;
    });
    expect((await idsOn(client))[0]).toBeGreaterThan(2);
  });

  test('a replay repeats the last trades', async () => {
    emit(3);
    inject({ kind: 'replay', count: 2 });
    expect(await idsOn(client)).toEqual([1, 2, 3, 2, 3]);
  });

  test('lost messages are still true trades', async () => {
    inject({ kind: 'lose-messages', count: 3 });
    emit(2);
    emit(3);
    expect(await idsOn(client)).toEqual([4, 5]);
    expect(simulator.trades(venue, 'BTCUSD')).toHaveLength(5);
  });

  test('a malformed frame is cut short', async () => {
    inject({ kind: 'malformed', count: 1 });
    emit(1);
    emit(1);
    expect(await idsOn(client)).toEqual([2]);
    expect(client.texts.filter((text) => text.startsWith('{') && !text.endsWith('}'))).toHaveLength(1);
  });

  test('forgotten ids are neither sent nor true', async () => {
    inject({ kind: 'forget', symbol: 'BTCUSD', firstId: 2, lastId: 3 });
    emit(3);
    expect(simulator.lastId(venue, 'BTCUSD')).toBe(1);
    emit(1);
    expect(await idsOn(client)).toEqual([1, 4]);
    expect(simulator.trades(venue, 'BTCUSD').map((trade) => trade.id)).toEqual([1, 4]);
  });

  test('a shutdown gives the notice, if the venue has one, and trades until the close', async () => {
    const before = client.texts.length;
    inject({ kind: 'shutdown-notice', closeAfterMs: 5 });
    emit(1);
    expect(await client.closed).toBe(1001);
    const frames = client.frames.slice(before).filter((frame) => frame.channel !== 'heartbeat');
    expect(frames.slice(0, -1)).toMatchObject(notice);
    expect(frames.flatMap(idsIn)).toEqual([1]);
  });

  test.each([
    [undefined, 0, 503],
    ['socket', 0, 200],
    ['rest', 1, 503],
  ])('an outage of %s leaves %s sockets and REST at %s until it ends', async (only, openSockets, status) => {
    inject({ kind: 'outage', ms: 600_000, only });
    expect(simulator.stats(venue).openSockets).toBe(openSockets);
    expect((await get(simulator, venue, restPath)).status).toBe(status);
    const outcome = await connect(simulator, venue, path).then(() => 'open', String);
    expect(outcome).toContain(only === 'rest' ? 'open' : '503');
    inject({ kind: 'outage', ms: 0 });
    expect((await get(simulator, venue, restPath)).status).toBe(200);
    await subscribe();
  });

  test('a blocked region gets 451 until the block is lifted', async () => {
    inject({ kind: 'block-region', blocked: true });
    await expect(connect(simulator, venue, path)).rejects.toThrow('451');
    expect((await get(simulator, venue, restPath)).status).toBe(451);
    inject({ kind: 'block-region', blocked: false });
    expect((await get(simulator, venue, restPath)).status).toBe(200);
  });

  test("a refused subscription gets the venue's error and no trades", async () => {
    inject({ kind: 'refuse-subscriptions', refused: true });
    const refused = await subscribe();
    inject({ kind: 'refuse-subscriptions', refused: false });
    const accepted = await subscribe();
    emit(1);
    expect((await refused.settle()).at(-1)).toMatchObject(refusal);
    expect(await idsOn(accepted)).toEqual([1]);
  });

  test('a pong carries the payload of its ping', async () => {
    client.socket.ping('abc');
    expect(String(await once(client.socket, 'pong'))).toBe('abc');
  });
});
