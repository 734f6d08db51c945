import { readdirSync, rmSync } from 'node:fs';
import { startSimulator } from '@tickberg/simulator';
import { binanceFrame, configFlags, Scratch, tickberg, tickbergRows } from '@tickberg/testkit';

const scratch = new Scratch();
let simulator;
afterAll(() => (scratch.remove(), simulator.close()));

test('verify passes a sound warehouse, and exits 1 on a difference from the venue or a lost file', async () => {
  const markets = [{ venue: 'binance', base: 'BTC', quote: 'USDT', price: 64_000, tradesPerSecond: 0.1 }];
  simulator = await startSimulator({ seed: 1, markets, historyMs: 1_800_000, paused: true });
  const trades = simulator.trades('binance', 'BTCUSDT');
  const warehouse = scratch.folder();
  const at = configFlags(scratch, { warehouse, exchanges: simulator.exchanges });
  expect(await tickberg(['verify', ...at])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('no table'),
  });
  const frames = trades.with(30, { ...trades[30], quantity: '77' }).map((trade) => binanceFrame(trade));
  await tickbergRows(['import', scratch.file('a.ndjson', frames), ...at]);

  expect(await tickbergRows(['verify', ...at])).toContainEqual(
    expect.objectContaining({
      status: 'checked',
      table: 'gold_crypto_trades',
      what: 'rows',
      count: trades.length,
    }),
  );
  const compared = await tickberg(['verify', '--against-exchange', '--format', 'csv', ...at]);
  expect(compared).toMatchObject({ code: 1, stderr: expect.stringContaining('1 different') });
  expect(compared.stdout).toMatch(/^BINANCE,BTCUSDT,\S+,1,different,"?volume /m);

  const data = `${warehouse}/market_data/gold_crypto_trades/data`;
  const lost = `${data}/${readdirSync(data)[0]}`;
  rmSync(lost);
  expect(await tickberg(['verify', ...at])).toMatchObject({
    code: 1,
    stdout: expect.stringContaining(
      `Guarantee 1, gold_crypto_trades\n  ${lost} is missing.\n  Restore the file`,
    ),
    stderr: 'tickberg: Found 1 fault.\n',
  });
});
