import { dirname } from 'node:path';
import { Scratch, tickberg, tickbergRows } from '@tickberg/testkit';
import { claimDemoFolder } from '../demo/folder';

const scratch = new Scratch();
afterAll(() => scratch.remove());

test('the demo says that it is simulated, has hours of history on three venues, raises each kind of alert, and ends by itself', async () => {
  const at = ['--warehouse', scratch.folder()];
  const exit = await tickberg(['demo', '--duration', '2s', ...at], { TICKBERG_CATALOG_TYPE: 'rest' });
  expect(exit).toMatchObject({
    code: 0,
    stderr: expect.stringContaining('simulated'),
    stdout: expect.stringContaining('close_price'),
  });
  const query =
    'SELECT exchange, count(DISTINCT window_start) >= 3 AS has_hours FROM gold_ohlcv_1h GROUP BY 1 ORDER BY 1';
  expect(await tickbergRows(['sql', query, ...at])).toEqual(
    ['BINANCE', 'COINBASE', 'KRAKEN'].map((exchange) => ({ exchange, has_hours: true })),
  );
  const alerts = await tickbergRows(['alerts', '--status', 'active', ...at]);
  expect(new Set(alerts.map((alert) => alert.alert_type))).toEqual(new Set(['whale', 'volume', 'spread']));
});

test('it refuses a folder that holds anything else', async () => {
  const folder = dirname(scratch.file('mine.txt', 'keep'));
  expect(await tickberg(['demo', '--warehouse', folder])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('is not empty'),
  });
});

test('it refuses a warehouse that cannot be a local folder', async () => {
  await expect(claimDemoFolder('s3://bucket/demo', [])).rejects.toThrow('in a local folder');
  await expect(claimDemoFolder(scratch.file('taken', ''), [])).rejects.toThrow('Cannot make the folder');
});
