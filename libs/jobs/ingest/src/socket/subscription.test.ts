import { once } from 'node:events';
import { CONNECTORS } from '@tickberg/exchanges';
import { systemClock } from '@tickberg/runtime';
import { eventually } from '@tickberg/testkit';
import { WebSocketServer } from 'ws';
import { RateLimiter } from '../rate-limiter';
import { Subscription } from './subscription';

const [binance] = CONNECTORS;
const ignore = () => undefined;

let stop;
afterEach(() => stop());

/** A subscription to a server whose `/good` path accepts. `openAtConnect` has the sockets open as each new one came. */
async function subscribe(paths, socketChanges, onSocket) {
  const server = new WebSocketServer({
    host: '127.0.0.1',
    port: 0,
    verifyClient: ({ req }, done) => done(req.url.startsWith('/good'), Number(req.url.slice(1, 4))),
  });
  await once(server, 'listening');
  const openAtConnect = [];
  server.on('connection', (socket) => {
    openAtConnect.push([...server.clients].filter(({ readyState, OPEN }) => readyState === OPEN).length);
    onSocket(socket.on('error', ignore), openAtConnect.length);
  });
  const controller = new AbortController();
  const connector = { ...binance, socket: { ...binance.socket, ...socketChanges } };
  const options = {
    venue: { connector, socketUrls: paths.map((path) => `ws://127.0.0.1:${server.address().port}/${path}`) },
    markets: [binance.name({ symbol: 'BTCUSDT', base: 'BTC', quote: 'USDT' })],
    stallMs: 60_000,
    connectLimiter: new RateLimiter({ perSecond: 100, burst: 100 }, systemClock),
    listener: { onFrame: ignore, onSubscribed: ignore, onTrouble: ignore, onRefused: ignore },
  };
  const log = { info: ignore, warn: ignore, error: ignore };
  const done = new Subscription(options, { clock: systemClock, log, signal: controller.signal }).run();
  stop = async () => {
    controller.abort();
    await done;
    server.close();
  };
  return { openAtConnect, server };
}

test('it fails over past a host that is down and one that blocks the region, and answers pings with their payload', async () => {
  const pongs = [];
  await subscribe(['503', '451', 'good'], {}, (socket) =>
    socket.on('pong', (payload) => pongs.push(String(payload))).ping('echo'),
  );
  await eventually(() => expect(pongs).toEqual(['echo']));
});

test("before a socket's end of life the new one opens first, and then the old one closes", async () => {
  const { openAtConnect } = await subscribe(['good'], { lifetimeMs: 400 }, ignore);
  await eventually(() => expect(openAtConnect.slice(0, 3)).toEqual([1, 2, 2]));
});

test('an error and a close together make one new socket, not two', async () => {
  const { openAtConnect, server } = await subscribe(['good'], {}, (socket, count) => {
    // A frame that breaks the protocol, and then the end.
    if (count <= 3) socket._socket.end(Buffer.from([0xff, 0x00]));
  });
  await eventually(() => expect(openAtConnect).toHaveLength(4));
  await systemClock.sleep(600);
  expect([openAtConnect.length, server.clients.size]).toEqual([4, 1]);
});
