import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { configFlags, eventually, Scratch, startTickberg, tickbergRows } from '@tickberg/testkit';
import { WebSocketServer } from 'ws';

const DATA = process.env.MARKET_DATA_DIR;
if (!DATA) console.warn("Skipping the test of the exchanges' own frames, live: MARKET_DATA_DIR is not set.");

const scratch = new Scratch();
afterAll(() => scratch.remove());

const VENUES = {
  binance: {
    symbols: ['BTCUSDT', 'ETHUSDT'],
    frames: ['frames.ndjson'],
    reply: 'rest-historicalTrades-BTCUSDT.json',
    asked: /\/trades\?symbol=BTCUSDT/,
  },
  kraken: {
    symbols: ['BTC/USD', 'ETH/USD', 'BTC/USDT'],
    frames: ['frames-v2.ndjson', 'frames-v1.txt'],
    reply: 'rest-trades-XBTUSDT.json',
    asked: /pair=XBTUSDT/,
  },
  coinbase: {
    symbols: ['BTC-USD', 'ETH-USD', 'BTC-EUR'],
    frames: ['frames.ndjson'],
    reply: 'rest-trades-BTC-EUR.json',
    asked: /BTC-EUR\/trades/,
  },
};
const read = (venue, name) => readFileSync(`${DATA}/${venue}/${name}`, 'utf8');

/** Plays back the recordings: each reply as its market's newest trades, and then the frames, once. */
async function playback() {
  const replied = new Set();
  const server = createServer(({ url }, response) => {
    const venue = url.split('/')[1];
    if (!VENUES[venue].asked.test(url)) return response.writeHead(404).end('{}');
    replied.add(venue);
    response.end(read(venue, VENUES[venue].reply));
  });
  const played = new Set();
  new WebSocketServer({ server }).on('connection', async (socket, { url }) => {
    const venue = url.split(/[/?]/)[1];
    if (played.has(venue)) return;
    played.add(venue);
    await eventually(() => expect(replied).toContain(venue));
    const lines = VENUES[venue].frames.flatMap((name) => read(venue, name).split('\n'));
    for (const line of lines) if (/^([\d.]+: )?[[{]/.test(line)) socket.send(line.replace(/^[\d.]+: /, ''));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return server;
}

(DATA ? test : test.skip)(
  "the exchanges' own frames and replies give the same live as imported",
  async () => {
    const imported = ['--warehouse', scratch.folder()];
    const files = Object.entries(VENUES).flatMap(([venue, { frames, reply }]) =>
      [...frames, reply].map((name) => `${DATA}/${venue}/${name}`),
    );
    await tickbergRows(['import', ...files, ...imported]);
    const trades = (at) =>
      tickbergRows([
        'sql',
        'SELECT * EXCLUDE (ingestion_timestamp, gold_ingestion_timestamp, platform_sequence, source_id, batch_no) FROM gold_crypto_trades ORDER BY message_id',
        ...at,
      ]);
    const candles = (at) =>
      tickbergRows([
        'sql',
        'SELECT * EXCLUDE (created_at, updated_at) FROM gold_ohlcv_1m ORDER BY ALL',
        ...at,
      ]);
    const expected = await trades(imported);
    expect(expected).toHaveLength(2750);

    const server = await playback();
    const base = `127.0.0.1:${server.address().port}`;
    const exchanges = Object.entries(VENUES).map(([venue, { symbols }]) => [
      venue,
      { symbols, ws_urls: [`ws://${base}/${venue}`], rest_url: `http://${base}/${venue}` },
    ]);
    const live = configFlags(scratch, {
      trigger: '200ms',
      ingest: { stall_timeout: '1m' },
      exchanges: Object.fromEntries(exchanges),
    });
    const { child, exit } = startTickberg(['run', ...live]);
    try {
      await eventually(async () => expect((await trades(live)).length).toBe(expected.length));
    } finally {
      child.kill('SIGTERM');
      await exit;
      server.close();
    }
    expect(await trades(live)).toEqual(expected);
    expect(await candles(live)).toEqual(await candles(imported));
  },
);
