import { closeAll, get, start, units } from '../test-bench';

let simulator;
let trades;
const api = async (path) => (await get(simulator, 'kraken', `/0/public/${path}`)).body;

beforeEach(async () => {
  simulator = await start({ historyMs: 500_000 });
  trades = simulator.trades('kraken', 'BTCUSD');
});
afterEach(closeAll);

test('lists pairs under their legacy names, or the new ones if asked', async () => {
  expect((await api('AssetPairs')).result).toMatchObject({
    XXBTZUSD: { altname: 'XBTUSD', wsname: 'XBT/USD', base: 'XXBT', quote: 'ZUSD' },
    XETHZUSD: { altname: 'ETHUSD', wsname: 'ETH/USD', base: 'XETH' },
    XDGUSD: { altname: 'XDGUSD', wsname: 'XDG/USD', base: 'XXDG' },
  });
  expect((await api('AssetPairs?pair=XDGUSD&assetVersion=1')).result).toEqual({
    'DOGE/USD': expect.objectContaining({ base: 'DOGE', quote: 'USD' }),
  });
});

test.each(['XXBTZUSD', 'XBTUSD', 'BTC/USD'])(
  'answers for %s under the key, with the newest trades',
  async (pair) => {
    const { result } = await api(`Trades?pair=${pair}&count=2`);
    expect(result.XXBTZUSD.map((row) => row[6])).toEqual(trades.slice(-2).map((trade) => trade.id));
  },
);

test.each([
  ['Trades?pair=NOPE', 'EQuery:Invalid asset pair'],
  ['Trades?pair=XBTUSD&since=soon', 'EGeneral:Invalid arguments'],
  ['OHLC?pair=XBTUSD&interval=2', 'EGeneral:Invalid arguments'],
])('reports %s as an error with HTTP 200', async (path, error) => {
  expect(await get(simulator, 'kraken', `/0/public/${path}`)).toMatchObject({
    status: 200,
    body: { error: [error] },
  });
});

test('pages overlap at the boundary, and the cursor stops at the end', async () => {
  const first = (await api('Trades?pair=XBTUSD&since=0')).result;
  const second = (await api(`Trades?pair=XBTUSD&since=${first.last}`)).result;
  const third = (await api(`Trades?pair=XBTUSD&since=${second.last}`)).result;
  expect(first.last).toMatch(/^\d{19}$/);
  expect(first.XXBTZUSD).toHaveLength(1000);
  expect(second.XXBTZUSD).toContainEqual(first.XXBTZUSD.at(-1));
  expect(third.last).toBe(second.last);
  const rows = [...new Map([...first.XXBTZUSD, ...second.XXBTZUSD].map((row) => [row[6], row])).values()];
  expect(
    rows.map(([price, volume, time, side, , , id]) => [id, units(price), volume, time.toFixed(6), side]),
  ).toEqual(
    trades.map((trade) => [
      trade.id,
      units(trade.price),
      trade.quantity,
      String(trade.timestampMicros).replace(/\d{6}$/, '.$&'),
      trade.side[0].toLowerCase(),
    ]),
  );
});

test('takes since in seconds too', async () => {
  const seconds = Math.floor(trades[600].timestampMicros / 1e6);
  const { result } = await api(`Trades?pair=XBTUSD&since=${seconds}&count=1`);
  expect(result.XXBTZUSD[0][6]).toBe(trades.find((trade) => trade.timestampMicros >= seconds * 1e6).id);
});

test('the cursor moves through a batch bigger than a page', async () => {
  simulator.emit('kraken', 'BTCUSD', 2500);
  const first = (await api(`Trades?pair=XBTUSD&since=${trades.at(-1).timestampMicros}001`)).result;
  const second = (await api(`Trades?pair=XBTUSD&since=${first.last}`)).result;
  expect(first.XXBTZUSD[0][6]).toBe(trades.at(-1).id + 1);
  expect(second.XXBTZUSD.at(-1)[6]).toBeGreaterThan(trades.at(-1).id + 1900);
});

test('bars add up the trades and truncate the average price', async () => {
  const { result } = await api('OHLC?pair=XBTUSD');
  const [seconds, open, , , close, average, volume, count] = result.XXBTZUSD[2];
  const inside = trades.filter((trade) => Math.floor(trade.timestampMicros / 6e7) * 60 === seconds);
  const total = inside.reduce((sum, trade) => sum + units(trade.quantity), 0n);
  const notional = inside.reduce((sum, trade) => sum + units(trade.quantity) * units(trade.price), 0n);
  const tick = units('0.1');
  expect([open, close].map(units)).toEqual([inside[0].price, inside.at(-1).price].map(units));
  expect([units(average), units(volume), count]).toEqual([
    (notional / total / tick) * tick,
    total,
    inside.length,
  ]);
  expect(result.last).toBe(result.XXBTZUSD.at(-2)[0]);
});

test('keeps only 720 bars, and a quiet one repeats the last price', async () => {
  simulator = await start({ historyMs: 86_400_000, historyTradesPerSecond: 0.005 });
  const bars = (await api('OHLC?pair=XBTUSD&since=0')).result.XXBTZUSD;
  const at = bars.findLastIndex((bar) => bar[7] === 0);
  expect(bars).toHaveLength(720);
  expect(bars[at].slice(1)).toEqual([...Array(4).fill(bars[at - 1][4]), '0.0', '0.00000000', 0]);
});
