import { once } from 'node:events';
import { createServer } from 'node:net';
import { configFlags, eventually, Scratch, stackVariable, tickberg, tickbergRows } from '@tickberg/testkit';
import { TIMEFRAMES } from '@tickberg/schema';
import { connect } from '../connect';
import { drain } from '../job';
import { onSchedule } from '../schedule/on-schedule';
import { loadSettings } from '../settings/load';
import { recentRuns } from './history';
import { onOneReplica } from './one-replica';
import { Session } from './session';

const scratch = new Scratch();
// A database of its own, so that the history's table has yet to be made.
const database = `test_${process.pid}_${Date.now()}`;
const url = Object.assign(new URL(stackVariable('STACK_POSTGRES_URL')), { pathname: `/${database}` }).href;
let admin;
beforeAll(async () => {
  admin = await Session.open(stackVariable('STACK_POSTGRES_URL'));
  await admin.query(`CREATE DATABASE ${database}`);
});
afterAll(async () => {
  await eventually(() => admin.query(`DROP DATABASE IF EXISTS ${database} WITH (FORCE)`));
  await admin.close();
  scratch.remove();
});

async function setUp(postgresUrl = url) {
  const environment = { TICKBERG_WAREHOUSE: scratch.folder(), TICKBERG_POSTGRES_URL: postgresUrl };
  const { settings } = await loadSettings({ environment });
  const lakehouse = await connect(settings);
  await lakehouse.prepare();
  const warnings = [];
  const log = { debug: () => undefined, warn: (_, message) => warnings.push(message) };
  /** Its steps give the outcomes in turn, and take them from the list. */
  const replica = (outcomes, name = 'maintenance') => {
    const step = async () => {
      const outcome = outcomes.shift();
      if (outcome instanceof Error) throw outcome;
      return outcome;
    };
    return onOneReplica(lakehouse, { name, settings, log }, { step });
  };
  const runs = () => recentRuns(url, lakehouse, 1000);
  return { settings, lakehouse, log, warnings, replica, runs, environment };
}

const more = () => ({ hasMore: true, counts: { files: 2 } });
const last = () => ({ hasMore: false, counts: { files: 1 } });

test('warehouses that share a database do not wait for each other, even to make the history', async () => {
  const all = await Promise.all([setUp(), setUp(), setUp()]);
  const jobs = all.map(({ replica }) => replica([more(), last()]));
  for (const job of jobs) expect(await job.step()).toEqual(more());
  await Promise.all(jobs.map((job) => job.step()));
  for (const { runs, warnings } of all) expect([(await runs()).length, warnings]).toEqual([1, []]);
});

test('one replica runs at a time, and the history has the runs that did something or failed', async () => {
  const { replica, runs } = await setUp();
  const theirs = [{ hasMore: false }, new Error("s3://key:hunter2@host isn't there\0")];
  const [first, second] = [replica([more(), last(), more()]), replica(theirs)];
  await first.step();
  await second.step();
  expect(theirs).toHaveLength(2);
  await first.step();
  await second.step();
  await expect(second.step()).rejects.toThrow('there');
  await first.step();
  await first.close();
  expect(await runs()).toMatchObject([
    { outcome: 'stopped', counts: { files: 2 } },
    { outcome: 'failed', error: "s3://key:***@host isn't there\\x00" },
    { name: 'maintenance', outcome: 'ok', counts: { files: 3 }, error: null },
  ]);
});

test('replicas that race for a schedule run it once', async () => {
  const { lakehouse, settings, log, runs } = await setUp();
  const options = { name: 'ohlcv 1m', expression: '0 0 29 2 *', table: TIMEFRAMES[0].table, settings, log };
  const step = jest.fn(async () => last());
  const jobs = [1, 2, 3].map(() => onSchedule(lakehouse, options, () => ({ step })));
  for (let round = 0; round < 2; round++) await Promise.all(jobs.map((job) => drain(job)));
  await Promise.all(jobs.map((job) => job.close()));
  expect([step.mock.calls.length, (await runs()).length]).toEqual([1, 1]);
});

test('a holder whose connection is cut finishes its work, and another can take over', async () => {
  const { replica, warnings } = await setUp();
  const first = replica([more(), last()]);
  await first.step();
  await admin.query('SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = $1', [database]);
  await eventually(async () => expect(await replica([last()]).step()).toEqual(last()));
  expect(await first.step()).toEqual(last());
  expect(warnings).toEqual([expect.stringContaining('missing from the history')]);
});

test('the history is bounded for each name, and status shows its newest runs', async () => {
  const { replica, runs, environment } = await setUp();
  await replica([last()], 'ohlcv 1d').step();
  for (let files = 1; files <= 103; files++) await replica([{ hasMore: false, counts: { files } }]).step();
  expect(await runs()).toHaveLength(101);
  const rows = await tickbergRows(['status'], environment);
  const runsOf = (name) => rows.find(({ table }) => table === name).runs;
  expect(runsOf('gold_crypto_trades').map(({ counts }) => counts.files)).toEqual([103, 102, 101, 100, 99]);
  expect(runsOf('gold_ohlcv_1d')).toMatchObject([{ run: 'ohlcv 1d', outcome: 'ok' }]);
  expect((await tickberg(['status'], environment)).stdout).toMatch(/\n\nrun +started_at.*\nmaintenance +2/);
});

test.each([
  ['hangs up', (socket) => socket.destroy()],
  ['never answers', (socket) => socket.resume()],
  // AuthenticationOk and ReadyForQuery.
  [
    'hangs after the login',
    (socket) => socket.resume().write(Buffer.from('5200000008000000005a0000000549', 'hex')),
  ],
])('when the server %s, the work and status go on, with a warning and no password', async (_, serve) => {
  const server = createServer((socket) => serve(socket.on('error', () => undefined)));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const address = `127.0.0.1:${server.address().port}`;
  const { replica, warnings, settings } = await setUp(`postgres://user:hunter2@${address}/tickberg`);
  expect(await replica([last()]).step()).toEqual(last());
  const { warehouse, postgres } = settings;
  const { code, stdout, stderr } = await tickberg([
    'status',
    ...configFlags(scratch, { warehouse, postgres }),
  ]);
  server.close();
  expect([code, stdout]).toEqual([0, expect.stringContaining('gold_crypto_trades')]);
  for (const text of [warnings.join(), stderr]) {
    expect(text).toContain(`PostgreSQL at ${address} (postgres.url)`);
    expect(text).not.toContain('hunter2');
  }
});
