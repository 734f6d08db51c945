import { readFileSync } from 'node:fs';
import {
  Scratch,
  signalCheckSql,
  startTickberg,
  succeeded,
  TARDIS_HEADER,
  tickbergRows,
  unitsOf,
} from '@tickberg/testkit';

const DATA = process.env.MARKET_DATA_DIR;
if (!DATA) console.warn("Skipping the tests on the exchanges' own data: MARKET_DATA_DIR is not set.");

const scratch = new Scratch();
afterAll(() => scratch.remove());

const TRADE_COUNTS = {
  'binance/PEPEUSDT-aggTrades-2024-10-27.zip': 57_229,
  'binance/APEUSDT-aggTrades-2024-10-18.zip': 45_342,
  'binance/BTCUSDT-trades-2024-01-01.csv': 5,
  'binance/btcusdt_20240809.gz': 10_147,
  'binance/btcusdt_20240808.gz': 9757,
  'binance/frames.ndjson': 1163,
  'binance/rest-aggTrades-BTCUSDT.json': 1000,
  'binance/rest-historicalTrades-BTCUSDT.json': 5,
  'kraken/rest-trades-XBTUSDT.json': 1000,
  'kraken/frames-v2.ndjson': 17,
  'kraken/frames-v1.txt': 28,
  'kraken/BCHEUR.csv': 486,
  'coinbase/frames.ndjson': 437,
  'coinbase/rest-trades-BTC-EUR.json': 100,
  'tardis/binance-futures_trades_2020-02-22_BTCUSDT.csv': 9999,
};

const at = ['--warehouse', scratch.folder()];
const run = (...args) => tickbergRows([...args, ...at], { TZ: 'Pacific/Chatham' });
const csv = (path) =>
  readFileSync(`${DATA}/${path}`, 'utf8')
    .trim()
    .split('\n')
    .map((line) => line.trim().split(','));
const ohlcv = (row) =>
  [row.open_price, row.high_price, row.low_price, row.close_price, row.volume].map(exact);

/** Some of the expected files spell small prices with an exponent. */
function exact(text) {
  const [digits, exponent = 0] = text.split('e');
  return unitsOf(digits, 20 + Number(exponent));
}

(DATA ? describe : describe.skip)("the exchanges' own data", () => {
  test('every file loads whole, with no flag', async () => {
    const total = Object.values(TRADE_COUNTS).reduce((sum, count) => sum + count);
    expect(await run('import', ...Object.keys(TRADE_COUNTS).map((path) => `${DATA}/${path}`))).toMatchObject([
      { read: total, new: total },
    ]);
  });

  test("Binance's half-hour and daily candles of PEPE", async () => {
    const halfHours = await run('candles', '--symbol', 'PEPEUSDT', '--timeframe', '30m');
    expect(halfHours.map((row) => [Date.parse(row.window_start), ...ohlcv(row)])).toEqual(
      csv('binance/expected/PEPEUSDT-30m-2024-10-27.csv')
        .slice(1)
        .map(([time, ...rest]) => [Date.parse(`${time}Z`), ...rest.map(exact)]),
    );
    const [, theirs] = csv('binance/expected/PEPEUSDT-1d-2024-10-27.csv');
    const [day] = await run('candles', '--symbol', 'PEPEUSDT', '--timeframe', '1d');
    expect([...ohlcv(day), day.trade_count, exact(day.buy_volume)]).toEqual([
      ...theirs.slice(1, 6).map(exact),
      Number(theirs[8]),
      exact(theirs[9]),
    ]);
    // Binance's own figure went through a float.
    expect(Number(day.quote_volume)).toBeCloseTo(Number(theirs[7]), 7);
  });

  test("Binance's 5m candles across midnight, from two captures", async () => {
    const range = ['--from', '2024-08-08T23:55', '--to', '2024-08-09T00:05'];
    const rows = await run(
      'candles',
      '--symbol',
      'BTCUSDT',
      '--exchange',
      'binance',
      '--timeframe',
      '5m',
      ...range,
    );
    expect(rows.map((row) => [Date.parse(row.window_start), ...ohlcv(row)])).toEqual(
      csv('binance/expected/BTCUSDT-5m-2024-08-08T2355.csv')
        .slice(1)
        .map(([time, ...rest]) => [Number(time), ...rest.map(exact)]),
    );
  });

  test("Kraken's 1m candles, but for the minute that the page starts in", async () => {
    const { result } = JSON.parse(readFileSync(`${DATA}/kraken/expected/rest-ohlc-XBTUSDT-1m.json`, 'utf8'));
    const theirs = new Map(
      result.XBTUSDT.map(([time, o, h, l, c, , volume, count]) => [
        time * 1000,
        [...[o, h, l, c, volume].map(exact), count],
      ]),
    );
    const rows = (await run('candles', '--symbol', 'XBTUSDT', '--exchange', 'kraken')).slice(1);
    expect(rows).toHaveLength(273);
    expect(rows.map((row) => [...ohlcv(row), row.trade_count])).toEqual(
      rows.map((row) => theirs.get(Date.parse(row.window_start))),
    );
  });

  test("Kraken's file without ids adds nothing the second time, and opens and closes in its own order", async () => {
    expect(await run('import', `${DATA}/kraken/BCHEUR.csv`)).toMatchObject([{ new: 0, duplicate: 486 }]);
    const minutes = new Map();
    for (const [seconds, price] of csv('kraken/BCHEUR.csv')) {
      const minute = Math.floor(seconds / 60);
      minutes.set(minute, [minutes.get(minute)?.[0] ?? exact(price), exact(price)]);
    }
    expect(
      (await run('candles', '--symbol', 'BCHEUR')).map((row) => [
        exact(row.open_price),
        exact(row.close_price),
      ]),
    ).toEqual([...minutes.values()]);
  });

  test('the hole in the futures archive is a gap of another venue', async () => {
    const gaps = await run('gaps', '--symbol', 'APEUSDT');
    expect(gaps).toMatchObject([{ exchange: 'BINANCE_FUTURES', status: 'open', trade_count: 1 }]);
  });

  test('each detector agrees with SQL', async () => {
    // Some of a day's sales stand in for a second venue, which gives a whole day of spreads.
    const sales = await run(
      'sql',
      `SELECT concat_ws(',', 'other', 'PEPE-USD', timestamp, timestamp, trade_id, 'sell', price, quantity) AS line FROM gold_crypto_trades WHERE symbol = 'PEPEUSDT' AND side = 'SELL' AND source_sequence % 4 = 0 ORDER BY timestamp`,
    );
    await run('import', scratch.file('other.csv', [TARDIS_HEADER, ...sales.map(({ line }) => line)]));
    await succeeded(startTickberg(['signals', '--once', ...at], { TICKBERG_SIGNALS_SPREADS_MEDIUM: '0.12' }));
    const checks = await run(
      'sql',
      signalCheckSql({ whales: [1e5, 5e5, 1e6], volume: [2.5, 3.5], spreads: [0.12, 1] }),
    );
    expect(checks.map(({ name, rows, wrong }) => [name, rows > 10, wrong])).toEqual(
      checks.map(({ name }) => [name, true, []]),
    );
  });
});
