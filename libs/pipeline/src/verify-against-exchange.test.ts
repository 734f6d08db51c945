import { CONNECTORS, VENUE_CANDLE_SCALE } from '@tickberg/exchanges';
import { goldJob } from '@tickberg/gold-job';
import { commit, planFiles } from '@tickberg/iceberg';
import { drain, loadSettings, systemClock } from '@tickberg/runtime';
import { floorTo, formatDecimal, MICROS_PER_HOUR, MICROS_PER_MINUTE } from '@tickberg/schema';
import { startSimulator } from '@tickberg/simulator';
import { Scratch, TARDIS_HEADER, tardisRow } from '@tickberg/testkit';
import { compareWithExchanges } from './against-exchange';
import { TestLakehouse } from './test-lakehouse';

const VENUES = ['binance', 'kraken', 'coinbase'];
const scratch = new Scratch();
const surroundings = { clock: systemClock, log: { warn() {} }, signal: new AbortController().signal };
const minuteOf = ({ timestampMicros }) => floorTo(timestampMicros, MICROS_PER_MINUTE);

let simulator, defaults;
beforeAll(async () => {
  const markets = VENUES.map((venue) => ({
    venue,
    base: 'BTC',
    quote: 'USDT',
    price: 64_000,
    tradesPerSecond: 0.03,
  }));
  simulator = await startSimulator({ seed: 1, markets, historyMs: 18 * 3_600_000, paused: true });
  ({ settings: defaults } = await loadSettings({ environment: {} }));
});
afterAll(() => (scratch.remove(), simulator.close()));

async function lakeWith(venue, trades) {
  const lake = new TestLakehouse(scratch.folder());
  const rows = trades.map((trade) =>
    tardisRow(trade, venue, venue === 'binance' ? 'BTCUSDT' : 'BTC-USDT', trade.id),
  );
  await lake.import([scratch.file('trades.csv', [TARDIS_HEADER, ...rows])]);
  return lake;
}

async function compare(lake, options = {}, exchanges = simulator.exchanges) {
  const settings = { ...defaults, exchanges };
  const outcomes = [];
  for await (const each of compareWithExchanges(lake.lakehouse, settings, options, surroundings))
    outcomes.push(each);
  return outcomes;
}

test.concurrent.each(VENUES)('%s: tells an edge, a known gap and a real difference apart', async (venue) => {
  const all = simulator.trades(venue, 'BTCUSDT');
  const recent = all.filter(
    ({ timestampMicros }) => timestampMicros > Date.now() * 1000 - 11 * MICROS_PER_HOUR,
  );
  // Each shares its minute with the trade before it, and no other of these is near.
  const shared = recent.filter(
    (trade, index) => index > 0 && minuteOf(trade) === minuteOf(recent[index - 1]),
  );
  const [first, lost, wrong, lostToo] = [0, 50, 100, 150].map((index) => shared[index]);
  const inflated = recent[recent.indexOf(lostToo) - 1];
  const held = recent
    .filter((trade) => trade.id >= first.id && trade !== lost && trade !== lostToo)
    .map((trade) => (trade === wrong ? { ...trade, quantity: '0.00000001' } : trade))
    .map((trade) => (trade === inflated ? { ...trade, quantity: '9999' } : trade));
  const outcomes = await compare(await lakeWith(venue, held), { fromMicros: 0 });
  expect(outcomes.filter(({ status }) => status !== 'equal')).toMatchObject([
    { status: 'edge', fromMicros: minuteOf(first) },
    { status: 'known_gap', fromMicros: minuteOf(lost), detail: `ids ${lost.id} to ${lost.id} are missing` },
    {
      status: 'different',
      fromMicros: minuteOf(wrong),
      detail: expect.stringMatching(/^volume .* against the venue's/),
    },
    // A gap cannot explain more volume than the venue has.
    { status: 'different', fromMicros: minuteOf(lostToo) },
  ]);
  expect(outcomes.slice(1).map(({ fromMicros }) => fromMicros)).toEqual(
    outcomes.slice(0, -1).map(({ toMicros }) => toMicros),
  );
  expect(outcomes.at(-1).toMicros).toBeLessThanOrEqual(Date.now() * 1000 - MICROS_PER_MINUTE);
  expect(simulator.stats(venue).limitBreaches).toBe(0);
});

test('Kraken serves only its newest candles', async () => {
  const lake = await lakeWith('kraken', simulator.trades('kraken', 'BTCUSDT'));
  const [old, recent, ...rest] = await compare(lake, { fromMicros: 0 });
  expect([old.status, recent.status, rest]).toEqual(['not_served', 'equal', []]);
  expect(recent.toMicros - recent.fromMicros).toBeGreaterThan(11 * MICROS_PER_HOUR);
});

test('Binance is paged, six hours are the default, and what was deleted is no difference', async () => {
  const lake = await lakeWith('binance', simulator.trades('binance', 'BTCUSDT'));
  const lengths = (outcomes) =>
    outcomes.map((each) => [each.status, (each.toMicros - each.fromMicros) / MICROS_PER_MINUTE]);
  expect(lengths(await compare(lake))).toEqual([['equal', 360]]);
  const [[status, minutes], ...rest] = lengths(await compare(lake, { fromMicros: 0 }));
  expect([status, minutes > 1000, rest]).toEqual(['equal', true, []]);

  const statuses = async () =>
    new Set((await compare(lake)).map((each) => each.status).filter((each) => each !== 'equal'));
  const minuteTable = await lake.lakehouse.find({ name: 'gold_ohlcv_1m' });
  const remove = (await planFiles(minuteTable)).map(({ file }) => file);
  await commit(minuteTable, () => ({ remove }));
  expect(await statuses()).toEqual(new Set(['aged_out']));
  await commit(await lake.lakehouse.find({ name: 'gold_crypto_trades' }), () => ({}));
  expect(await statuses()).toEqual(new Set(['pending']));
  await drain(goldJob(lake.lakehouse, defaults));
  expect(await statuses()).toEqual(new Set(['aged_out']));

  // A symbol that is not held, so that no request is made even if the wrong venue is chosen.
  const others = { ...simulator.exchanges, binance: defaults.exchanges.binance };
  await expect(compare(lake, { symbol: 'ETHUSDT' }, others)).rejects.toThrow(
    'no trades of ETHUSDT on KRAKEN or COINBASE',
  );
  await expect(compare(lake, { symbol: 'ETHUSDT' }, defaults.exchanges)).rejects.toThrow('No venue is named');
});

test("Coinbase's numbers keep every digit, and a reply that is no candle is an error", async () => {
  const { rest, name } = CONNECTORS.find(({ key }) => key === 'coinbase');
  const page = async (text) => {
    const market = name({ symbol: 'BTCUSD', base: 'BTC', quote: 'USD' });
    const range = { fromMicros: 1709251200e6, toMicros: 1709251260e6 };
    return (await rest.candles(async () => Buffer.from(text), market, range).next()).value;
  };
  const { candles } = await page('[[1709251260,1,1,1,1,1],[1709251200,1e-8,2,1,1,123456789012345.12345678]]');
  expect(
    candles.map(({ low, volume }) => [low, volume].map((each) => formatDecimal(each, VENUE_CANDLE_SCALE))),
  ).toEqual([['0.00000001', '123456789012345.12345678']]);
  await expect(page('[[1709251200,1,2]]')).rejects.toThrow('COINBASE gave candles that cannot be read');
  await expect(page('{"message":"x"}')).rejects.toThrow('COINBASE gave candles that cannot be read');
});
