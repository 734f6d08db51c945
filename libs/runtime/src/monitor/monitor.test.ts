import { BronzeWriter, commitStep } from '@tickberg/lakehouse';
import { GAPS_TABLE } from '@tickberg/schema';
import { eventually, Scratch, seriesIn, valueOf } from '@tickberg/testkit';
import { connect } from '../connect';
import { loadSettings } from '../settings/load';
import { Health } from './health';
import { Monitor } from './monitor';
import { Pulse } from './pulse';

const scratch = new Scratch();
afterAll(() => scratch.remove());

const settingsWith = async (environment = {}) =>
  (await loadSettings({ environment: { TICKBERG_WAREHOUSE: scratch.folder(), ...environment } })).settings;

test('a step is stuck when it stops getting anywhere, and not when it is long or the job is waiting', async () => {
  let nowMs = 0;
  const health = new Health(1000, () => nowMs);
  const statusAfter = (ms) => ((nowMs += ms), health.summary().status);
  const shared = await connect(await settingsWith());
  const pulse = new Pulse('job gold', health.progress);
  const own = pulse.through(shared);
  const write = ({ warehouse }) => warehouse.storage.write(`${scratch.folder()}/file`, Buffer.from('x'));
  let finish;
  const job = pulse.around({ step: () => new Promise((resolve) => (finish = resolve)) });

  const step = job.step();
  for (let file = 0; file < 3; file++) {
    expect(statusAfter(900)).toBe('ok');
    await write(own);
  }
  nowMs += 900;
  await write(shared);
  expect(statusAfter(900)).toBe('failing');
  expect(health.summary().parts['job gold']).toMatch(/^stuck/);
  expect(health.behindMs('job gold')).toBe(nowMs);

  finish({ hasMore: false });
  await step;
  await write(own);
  expect([statusAfter(1e9), health.behindMs('job gold')]).toEqual(['ok', 0]);
});

test('the port serves commits, conflicts and lag, and still answers when the catalog fails or a job is stuck', async () => {
  const settings = await settingsWith({ TICKBERG_PORT: '0', TICKBERG_STUCK_AFTER: '10ms' });
  const monitor = new Monitor(settings);
  const lakehouse = await connect(settings, { onCommit: monitor.onCommit });
  let served;
  const log = { info: (fields) => (served = fields), warn: () => undefined };
  const scrape = async () => seriesIn(await (await fetch(served.metrics)).text());
  await monitor.serve({ lakehouse, jobs: ['bronze', 'silver'], log }, async () => {
    expect(served.url).toMatch(/^http:\/\/127\.0\.0\.1:/);
    const stale = await lakehouse.open(GAPS_TABLE);
    await commitStep(stale, {});
    await commitStep(stale, {});
    const record = {
      bytes: Buffer.from('{}'),
      format: 'x',
      topic: 't',
      partition: 0,
      offset: 0,
      receivedMicros: 0,
    };
    await new BronzeWriter(lakehouse).append('KRAKEN', [record], lakehouse.nowMicros());
    const series = await scrape();
    expect(valueOf(series, 'tickberg_commit_seconds_count', { table: GAPS_TABLE.name })).toBe(2);
    expect(valueOf(series, 'tickberg_commit_conflicts_total', { table: GAPS_TABLE.name })).toBe(1);
    expect(valueOf(series, 'tickberg_lag_seconds', { stage: 'silver_kraken_trades' })).toBeGreaterThan(0);

    lakehouse.warehouse.catalog.listTables = () => Promise.reject(new Error('down'));
    monitor.progress('job thread', true);
    await eventually(async () => expect((await fetch(served.url)).status).toBe(503));
    const later = await scrape();
    const names = ['tickberg_healthy', 'tickberg_tables_readable', 'tickberg_rows_out_total'];
    expect(names.map((name) => valueOf(later, name))).toEqual([0, 0, 1]);
  });
});
