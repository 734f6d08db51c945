import { existsSync, readdirSync, rmSync } from 'node:fs';
import {
  binanceTradeRow,
  candleValues,
  eventually,
  krakenRow,
  makeOrders,
  Random,
  referenceCandles,
  Scratch,
  start,
  startTickberg,
  succeeded,
  tickbergRows,
  WORKSPACE_ROOT,
} from '@tickberg/testkit';

const scratch = new Scratch();
afterAll(() => scratch.remove());

// Enough for the worker threads to start.
const trades = makeOrders(new Random(1), 25_000, { maxPauseMs: 500 }).flat();
const file = scratch.file('BTCUSDT-trades-2024-03-01.csv', [...trades.map(binanceTradeRow), '1,2,3']);
const expected = referenceCandles(trades, 60);
const hours = async (at) =>
  (await tickbergRows(['candles', '--symbol', 'BTCUSDT', '--timeframe', '1h', ...at])).map(candleValues);

test('two imports at once count each trade once', async () => {
  const at = ['--warehouse', scratch.folder()];
  const summaries = (await Promise.all([1, 2].map(() => tickbergRows(['import', file, ...at])))).flat();
  expect(summaries.map(({ read }) => read)).toEqual([trades.length + 1, trades.length + 1]);
  expect(summaries[0].new + summaries[1].new).toBe(trades.length);
  expect(await hours(at)).toEqual(expected);
});

test("after kill -9 the jobs' own apps finish what an import began, and importing again adds nothing", async () => {
  const folder = scratch.folder();
  const at = ['--warehouse', folder];
  const { child, exit } = startTickberg(['import', file, ...at]);
  await eventually(() =>
    expect(existsSync(`${folder}/market_data/bronze_binance_trades/metadata/v2.metadata.json`)).toBe(true),
  );
  child.kill('SIGKILL');
  await exit;
  // A table that is lost is made again from the one before it.
  rmSync(`${folder}/market_data/gold_ohlcv_1h`, { recursive: true });
  for (const job of ['silver', 'gold', 'ohlcv'])
    await succeeded(start(process.execPath, [`${WORKSPACE_ROOT}/apps/${job}/dist/main.js`, '--once', ...at]));
  expect(await hours(at)).toEqual(expected);
  expect(await tickbergRows(['import', file, ...at])).toMatchObject([{ new: 0, duplicate: trades.length }]);
  expect(await tickbergRows(['dlq', ...at])).toMatchObject([
    { line: trades.length + 1, raw_record: '1,2,3' },
  ]);
});

test('silver and gold can each be limited to a venue, and run side by side', async () => {
  const folder = scratch.folder();
  const at = ['--warehouse', folder];
  const some = trades.slice(0, 50);
  await tickbergRows([
    'import',
    scratch.file('BTCUSDT.csv', some.map(binanceTradeRow)),
    scratch.file('XBTEUR.csv', some.map(krakenRow)),
    ...at,
  ]);
  for (const name of readdirSync(`${folder}/market_data`)) {
    if (!name.startsWith('bronze')) rmSync(`${folder}/market_data/${name}`, { recursive: true });
  }
  const once = (job, venue) => succeeded(startTickberg([job, '--once', '--exchange', venue, ...at]));
  const held = () =>
    tickbergRows(['sql', 'SELECT exchange, count(*) n FROM gold_crypto_trades GROUP BY 1 ORDER BY 1', ...at]);
  await once('silver', 'kraken');
  await once('gold', 'binance');
  expect(await held()).toEqual([]);
  await once('silver', 'binance');
  await Promise.all([once('gold', 'binance'), once('gold', 'kraken')]);
  expect(await held()).toEqual([
    { exchange: 'BINANCE', n: 50 },
    { exchange: 'KRAKEN', n: 50 },
  ]);
});
