import { goldJob } from '@tickberg/gold-job';
import { commit, IcebergError, planFiles } from '@tickberg/iceberg';
import { BronzeWriter } from '@tickberg/lakehouse';
import { ohlcvJob } from '@tickberg/ohlcv-job';
import { drain, loadSettings } from '@tickberg/runtime';
import { GOLD_TABLE, TIMEFRAMES } from '@tickberg/schema';
import { silverJob } from '@tickberg/silver-job';
import { binanceFrame, Scratch, WORKSPACE_ROOT } from '@tickberg/testkit';
import { TestLakehouse } from './test-lakehouse';

const scratch = new Scratch();
afterAll(() => scratch.remove());

const log = { info: () => undefined };
let lake;
let failing;
let id;
let jobs;

beforeEach(() => {
  jest.useFakeTimers({
    doNotFake: ['nextTick', 'setImmediate', 'queueMicrotask', 'setTimeout', 'clearTimeout'],
  });
  [failing, id, jobs] = [undefined, 0, []];
  const loadTable = (catalog, table) =>
    table.name === failing
      ? Promise.reject(new IcebergError('unavailable', 'down'))
      : catalog.loadTable(table);
  lake = new TestLakehouse(scratch.folder(), (catalog) =>
    Object.create(catalog, { loadTable: { value: (table) => loadTable(catalog, table) } }),
  );
});
afterEach(async () => {
  await Promise.all(jobs.map((job) => job.close?.()));
  jest.useRealTimers();
});

const setTime = (time) => jest.setSystemTime(Date.parse(`2024-03-${time}Z`));

async function start(input, flags = {}) {
  const { settings } = await loadSettings({ environment: {}, ...input });
  jobs.push(ohlcvJob(lake.lakehouse, settings, { log, signal: new AbortController().signal, flags }));
  return jobs.at(-1);
}
const startBatch = (flags) => start({ configFile: `${WORKSPACE_ROOT}/configs/batch.yaml` }, flags);

/** One trade at that time, as far as gold. */
async function tradeAt(time) {
  setTime(time);
  const { lakehouse } = lake;
  const nowMicros = lakehouse.nowMicros();
  const frame = binanceFrame({
    id: ++id,
    timestampMicros: nowMicros,
    price: '1',
    quantity: '1',
    side: 'BUY',
  });
  const source = {
    format: 'binance-frames',
    topic: 'live',
    partition: 0,
    offset: id,
    receivedMicros: nowMicros,
  };
  await lakehouse.prepare();
  await new BronzeWriter(lakehouse).append('BINANCE', [{ ...source, bytes: Buffer.from(frame) }], nowMicros);
  const { settings } = await loadSettings({ environment: {} });
  for (const create of [silverJob, goldJob]) await drain(create(lakehouse, settings));
}

/** How many trades the 1m, 5m, 1h and 1d tables hold once the job has caught up at that time. */
async function heldAt(time, job) {
  setTime(time);
  await drain(job);
  const tables = await Promise.all(TIMEFRAMES.map(({ table }) => lake.rows(table.name)));
  return tables.map((rows) => rows.reduce((sum, row) => sum + row.trade_count, 0));
}

/** As another engine would. */
async function deleteAll(declaration) {
  const table = await lake.lakehouse.open(declaration);
  const remove = (await planFiles(table)).map(({ file }) => file);
  await commit(table, () => ({ remove }));
}

test('each batch waits for its own time, and a restart makes up for the missed ones only', async () => {
  await tradeAt('01T10:01:00');
  const job = await startBatch();
  expect(await heldAt('01T10:01:00', job)).toEqual([1, 1, 1, 1]);
  await tradeAt('01T10:02:00');
  expect(await heldAt('01T10:04:59', job)).toEqual([1, 1, 1, 1]);
  expect(await heldAt('01T10:05:00', job)).toEqual([2, 1, 1, 1]);
  await tradeAt('01T10:06:00');
  expect(await heldAt('01T10:07:00', await startBatch())).toEqual([2, 1, 1, 1]);
  expect(await heldAt('01T13:33:00', await startBatch())).toEqual([3, 3, 3, 1]);
  expect(await heldAt('02T00:04:59', job)).toEqual([3, 3, 3, 1]);
  expect(await heldAt('02T00:05:00', job)).toEqual([3, 3, 3, 3]);
});

test('a wider batch brings the narrower tables along, and one that fails stays due', async () => {
  await tradeAt('01T10:01:00');
  const environment = {
    TICKBERG_SCHEDULES_OHLCV_1M: '0 0 * * *',
    TICKBERG_SCHEDULES_OHLCV_5M: '*/15 * * * *',
  };
  const job = await start({ environment });
  await drain(job);
  await tradeAt('01T10:14:00');
  expect(await heldAt('01T10:14:30', job)).toEqual([1, 1, 1, 1]);
  failing = 'gold_ohlcv_1m';
  await expect(heldAt('01T10:15:00', job)).rejects.toThrow('down');
  failing = undefined;
  expect(await heldAt('01T10:15:01', job)).toEqual([2, 2, 2, 2]);
});

test('a table on the trigger does not spin while the batch before it has yet to follow a foreign delete', async () => {
  await tradeAt('01T10:01:00');
  const job = await start({ environment: { TICKBERG_SCHEDULES_OHLCV_1M: '0 * * * *' } });
  await drain(job);
  await deleteAll(GOLD_TABLE);
  await job.step();
  expect((await job.step()).hasMore).toBe(false);
  expect(await heldAt('01T11:00:00', job)).toEqual([0, 0, 0, 0]);
});

test('--once ignores the schedules, and --timeframe stops at that table', async () => {
  await tradeAt('01T10:01:00');
  await drain(await startBatch());
  await tradeAt('01T10:02:00');
  expect(await heldAt('01T10:02:00', await startBatch({ once: true, timeframe: '5m' }))).toEqual([
    2, 2, 1, 1,
  ]);
  expect(await heldAt('01T10:02:00', await startBatch({ once: true }))).toEqual([2, 2, 2, 2]);
});

test('a look-back that starts inside a window recomputes all of it, and can be repeated', async () => {
  for (const time of ['09:00:00', '10:01:10', '10:01:50']) await tradeAt(`01T${time}`);
  setTime('01T10:11:30');
  const lookBack = async () =>
    heldAt('01T10:11:30', await startBatch({ once: true, timeframe: '1m', lookbackMinutes: 10 }));
  expect(await lookBack()).toEqual([3, 0, 0, 0]);
  const rows = await lake.rows('gold_ohlcv_1m', 'window_start');
  await lookBack();
  expect(await lake.rows('gold_ohlcv_1m', 'window_start')).toEqual(rows);
  await deleteAll(TIMEFRAMES[0].table);
  // A day that the table lacks is written whole.
  expect(await lookBack()).toEqual([3, 0, 0, 0]);
});
