import { once } from 'node:events';
import { createServer } from 'node:http';
import {
  configFlags,
  eventually,
  Scratch,
  startTickberg,
  succeeded,
  TARDIS_HEADER,
  tardisRow,
  tickberg,
  tickbergRows,
} from '@tickberg/testkit';

const scratch = new Scratch();
afterAll(() => scratch.remove());

const nowMicros = Date.now() * 1000;

/** From [id, seconds ago, price, quantity]. */
function tradeFile(venue, symbol, ...trades) {
  const rows = trades.map(([id, ago, price, quantity]) =>
    tardisRow({ timestampMicros: nowMicros - ago * 1e6, price, quantity, side: 'BUY' }, venue, symbol, id),
  );
  return scratch.file(`${venue}-${trades[0][0]}.csv`, [TARDIS_HEADER, ...rows]);
}

test('a webhook gets recent alerts in order, through an outage and a restart, and holds up no table', async () => {
  const received = [];
  let accepts = 1;
  const server = createServer(async (request, response) => {
    const alert = JSON.parse(Buffer.concat(await request.toArray()).toString());
    if (accepts > 0)
      received.push({
        ...alert,
        key: request.headers['idempotency-key'],
        login: request.headers.authorization,
      });
    response.writeHead(accepts-- > 0 ? 204 : 503).end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `http://user:hush@127.0.0.1:${server.address().port}/hooks/hush`;
  const flags = configFlags(scratch, { trigger: '50ms', signals: { webhook: { url } } });
  const whales = (...trades) =>
    tradeFile('binance', 'BTCUSDT', ...trades.map(([id, ago]) => [id, ago, '200000', String(id)]));
  const seen = () => received.map(({ details, status }) => `${JSON.parse(details).quantity} ${status}`);
  await tickbergRows(['import', whales([1, 7200], [2, 50], [3, 40]), ...flags]);
  const job = startTickberg(['signals', ...flags]);
  const follower = startTickberg(['alerts', '--follow', '--type', 'whale', '--format', 'json', ...flags]);
  const followed = () =>
    follower.output.stdout
      .split('\n')
      .slice(0, -1)
      .map((line) => JSON.parse(line).status);
  try {
    await eventually(() => expect(job.output.stderr).toContain('answered 503'));
    await tickbergRows(['import', whales([4, 30]), ...flags]);
    await eventually(() => expect(followed()).toHaveLength(4));
    expect(seen()).toEqual(['2 active']);
    job.child.kill('SIGKILL');
    expect((await job.exit).stderr).not.toContain('hush');

    accepts = Infinity;
    await succeeded(startTickberg(['signals', '--once', ...flags]));
    await tickbergRows(['replay', '--undo', 'binance-4.csv', ...flags]);
    await succeeded(startTickberg(['signals', '--once', ...flags]));
    expect(seen()).toEqual(['2 active', '3 active', '4 active', '4 retracted']);
    expect(received[0]).toMatchObject({ key: received[0].alert_id, login: `Basic ${btoa('user:hush')}` });
    await eventually(() => expect(followed().at(-1)).toBe('retracted'));

    await succeeded(
      startTickberg(['signals', '--once', ...flags], { TICKBERG_SIGNALS_WEBHOOK_MAX_AGE: 'forever' }),
    );
    expect(seen()[4]).toBe('1 active');
    expect((await tickberg(['config', ...flags])).stdout).not.toContain('hush');
    follower.child.kill('SIGINT');
    expect((await follower.exit).code).toBe(0);
  } finally {
    for (const { child } of [job, follower]) child.kill('SIGKILL');
    server.close();
  }
});

test.each([
  [[], 'Gold has no trades'],
  [['--as-of', '2024-01-01'], 'Gold had no trades as of 2024-01-01'],
])('reprocessing an empty warehouse with %j fails, and says why', async (args, message) => {
  const exit = await tickberg(['signals', '--reprocess', ...args, '--warehouse', scratch.folder()]);
  expect(exit).toMatchObject({ code: 1, stdout: '', stderr: expect.stringContaining(message) });
});

describe('with alerts of each kind', () => {
  const flags = configFlags(scratch, { signals: { namespace: 'pulse' } });
  const run = (args, environment) => tickbergRows([...args, ...flags], environment);
  // An hour with a mean of 100 and a deviation of 2, and then a minute of 106, to which a later import adds 4.
  const totals = [110, 90, 104, 96, 101, 99, 101, 99, ...Array(52).fill(100), 106];

  beforeAll(async () => {
    await run([
      'import',
      tradeFile(
        'kraken',
        'ETH/USD',
        ...totals.map((total, minute) => [minute + 1, 9000 - 60 * minute, '1', total]),
      ),
    ]);
    await run(['snapshots', '--tag', 'first']);
    await run([
      'import',
      tradeFile('binance', 'ETHUSDT', [1, 9000, '1.02', '600000']),
      tradeFile('kraken', 'ETH/USD', [62, 5400, '1', '4']),
    ]);
    expect((await tickberg(['alerts', ...flags])).stderr).toContain('run tickberg signals --once');
    await succeeded(startTickberg(['signals', '--once', ...flags]));
  });

  test('alerts filters them, and sql and status know their namespace', async () => {
    const types = async (...args) =>
      (await run(['alerts', ...args])).map(({ alert_type: type }) => type).sort();
    const [all, kraken, qualified, status] = await Promise.all([
      types('--severity', 'medium'),
      types('--exchange', 'kraken', '--symbol', 'eth/usd'),
      run([
        'sql',
        'SELECT count(*)::INT AS n FROM pulse.alerts JOIN whale_trades ON alert_id = event_id, market_data.gold_ohlcv_1d LIMIT 1',
      ]),
      run(['status']),
    ]);
    expect([all, kraken]).toEqual([
      ['spread', 'volume', 'whale'],
      ['spread', 'volume'],
    ]);
    expect(qualified[0].n).toBeGreaterThan(0);
    expect(status.find(({ table }) => table === 'spreads')).toMatchObject({ rows: 1, batches_behind: 0 });
  });

  test("reprocessing reports what today's settings make of gold as it was, and leaves the alerts alone", async () => {
    const before = await run(['alerts']);
    const reprocess = async (args, environment) =>
      (await run(['signals', '--reprocess', ...args], environment))[0];
    const [tooEarly, same, earlier, stricter] = await Promise.all([
      tickberg(['signals', '--reprocess', '--as-of', '2024-01-01', ...flags]),
      reprocess([]),
      reprocess(['--as-of', 'first']),
      reprocess(['--as-of', 'first'], { TICKBERG_SIGNALS_VOLUME_MEDIUM: '3' }),
    ]);
    expect(tooEarly).toMatchObject({ code: 1, stderr: expect.stringContaining('had no trades as of') });
    expect(same).toMatchObject({ anomalies: 1, added: 0, removed: 0, changed: 0 });
    expect(earlier).toMatchObject({
      changed: 1,
      differences: [{ old_z_score: '5', z_score: '3', old_severity: 'high', severity: 'medium' }],
    });
    expect(stricter).toMatchObject({ anomalies: 0, removed: 1 });
    expect(await run(['sql', 'SELECT run_id FROM anomalies_reprocessed ORDER BY z_score'])).toEqual([
      { run_id: earlier.run_id },
      { run_id: same.run_id },
    ]);
    expect(await run(['alerts'])).toEqual(before);
  });
});
