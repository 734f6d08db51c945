import { startSimulator } from '@tickberg/simulator';
import {
  binanceFrame,
  candleValues,
  configFlags,
  referenceCandles,
  Scratch,
  tickberg,
  tickbergRows,
} from '@tickberg/testkit';

const DAY_MS = 86_400_000;
const MARKETS = ['binance', 'kraken', 'coinbase'].map((venue) => ({
  venue,
  base: 'BTC',
  quote: 'USDT',
  price: 64_000,
  tradesPerSecond: 0.01,
  firstId: 5000,
}));
const scratch = new Scratch();

const started = [];
async function simulate(markets, days) {
  started.push(await startSimulator({ seed: 1, markets, historyMs: days * DAY_MS, paused: true }));
  return started.at(-1);
}

let simulator;
beforeAll(async () => (simulator = await simulate(MARKETS, 5)));
afterAll(() => (scratch.remove(), Promise.all(started.map((each) => each.close()))));

const today = Math.floor(Date.now() / DAY_MS) * DAY_MS;
const [fromMs, toMs] = [today - 3.25 * DAY_MS, today - 0.75 * DAY_MS];
const range = (from = fromMs, to = toMs) => [
  '--from',
  new Date(from).toISOString(),
  '--to',
  new Date(to).toISOString(),
];
const market = (venue) => ['--exchange', venue, '--symbol', 'xbt/usdt'];
const inRange = (venue) =>
  simulator
    .trades(venue, 'BTCUSDT')
    .filter(({ timestampMicros }) => timestampMicros >= fromMs * 1000 && timestampMicros < toMs * 1000);

test.concurrent.each(['binance', 'kraken', 'coinbase'])(
  '%s gives its history, and then only what gold lacks',
  async (venue) => {
    const at = configFlags(scratch, { exchanges: simulator.exchanges });
    const [first] = await tickbergRows([
      'backfill',
      ...market(venue),
      ...range(fromMs, fromMs + 1.25 * DAY_MS),
      ...at,
    ]);
    const [second] = await tickbergRows(['backfill', ...market(venue), ...range(), ...at]);
    expect([first.archives, second.archives, second.unavailable]).toEqual(
      venue === 'binance' ? [1, 1, 0] : [0, 0, 0],
    );
    const hours = await tickbergRows(['candles', ...market(venue), '--timeframe', '1h', ...range(), ...at]);
    expect(hours.map(candleValues)).toEqual(referenceCandles(inRange(venue), 60));
    expect(await tickbergRows(['backfill', ...market(venue), ...range(), ...at])).toMatchObject([
      { new: 0, archives: 0, rest_pages: 0 },
    ]);
    if (venue === 'binance') expect(first.new + second.new).toBe(inRange(venue).length);
    expect(simulator.stats(venue).limitBreaches).toBe(0);
  },
);

test('an archive that does not match its checksum is not imported', async () => {
  const own = await simulate([MARKETS[0]], 3);
  own.inject('binance', { kind: 'corrupt-archive', requests: 99 });
  const at = configFlags(scratch, { exchanges: own.exchanges });
  const exit = await tickberg(['backfill', ...market('binance'), ...range(today - DAY_MS, today), ...at]);
  expect(exit).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/BTCUSDT-trades-.*zip does not match its published checksum/),
  });
  expect(await tickbergRows(['trades', ...at])).toEqual([]);
});

test('repair leaves a long gap to backfill, and gaps says so', async () => {
  const own = await simulate([MARKETS[0]], 3);
  const trades = own.trades('binance', 'BTCUSDT');
  const at = configFlags(scratch, { exchanges: own.exchanges });
  await tickbergRows([
    'import',
    scratch.file(
      'a.ndjson',
      [trades[0], trades.at(-20), trades.at(-10)].map((trade) => binanceFrame(trade)),
    ),
    ...at,
  ]);
  for (const job of ['ingest', 'silver', 'gold'])
    expect((await tickberg([job, '--once', ...at])).code).toBe(0);
  expect(
    (await tickbergRows(['gaps', ...at])).map(({ status, trade_count, note }) => [status, trade_count, note]),
  ).toEqual([
    ['open', trades.length - 21, expect.stringContaining('use tickberg backfill')],
    ['filled', 9, null],
    ['filled', 9, null],
  ]);
});
