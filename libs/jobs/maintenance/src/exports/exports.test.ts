import { readdirSync, readFileSync, statSync, truncateSync } from 'node:fs';
import { batchOf, planFiles, writeDataFiles } from '@tickberg/iceberg';
import { commitStep, Tally } from '@tickberg/lakehouse';
import { connect, drain, loadSettings } from '@tickberg/runtime';
import { dayOf, DLQ_TABLE, silverTable } from '@tickberg/schema';
import { Scratch } from '@tickberg/testkit';
import { dlqFilesJob, dlqFolderOf } from './dlq-files';
import { qualityMetricsJob } from './quality-metrics';

const scratch = new Scratch();
afterAll(() => scratch.remove());

let lakehouse;
let folder;
beforeEach(async () => {
  const { settings } = await loadSettings({ environment: { TICKBERG_WAREHOUSE: scratch.folder() } });
  [lakehouse, folder] = [await connect(settings), dlqFolderOf(settings)];
});

describe('quality metrics', () => {
  let sent;
  const send = async (venues) => void sent.push(Object.fromEntries(venues));
  const publish = (sender = send) => drain(qualityMetricsJob(lakehouse, sender));

  async function count(exchange, rows, rejected = 0, late = 0) {
    const tally = new Tally();
    tally.add({ rows, rejected, 'warned.late_trade': late });
    await commitStep(await lakehouse.open(silverTable(exchange)), { tally });
  }

  beforeEach(async () => {
    sent = [];
    await count('KRAKEN', 5, 2, 1);
  });

  test('each count is sent once, across restarts and an outage, with all venues in one request', async () => {
    await publish();
    await publish();
    await count('KRAKEN', 3);
    await expect(publish(() => Promise.reject(new Error('down')))).rejects.toThrow('down');
    await count('KRAKEN', 1, 1);
    await count('BINANCE', 9);
    await publish();
    expect(sent).toEqual([
      { KRAKEN: { passed: 5, failed: 2, late: 1 } },
      { KRAKEN: { passed: 4, failed: 1, late: 0 }, BINANCE: { passed: 9, failed: 0, late: 0 } },
    ]);
  });

  test('copies that run together do not both send', async () => {
    await Promise.all([publish(), publish(), publish()]);
    expect(sent).toHaveLength(1);
  });

  test('the claim of a copy that died runs out', async () => {
    await new Promise((claimed) => void publish(() => new Promise(claimed)));
    await publish();
    expect(sent).toEqual([]);
    jest.spyOn(lakehouse.warehouse, 'nowMs').mockReturnValue(Date.now() + 180_000);
    await publish();
    expect(sent).toHaveLength(1);
  });

  test('a catalog that fails after a send does not make it send again', async () => {
    const job = qualityMetricsJob(lakehouse, async (venues) => {
      jest.spyOn(lakehouse.warehouse.catalog, 'commitTable').mockRejectedValueOnce(new Error('down'));
      await send(venues);
    });
    await expect(drain(job)).rejects.toThrow('down');
    await drain(job);
    jest.spyOn(lakehouse.warehouse, 'nowMs').mockReturnValue(Date.now() + 180_000);
    await publish();
    expect(sent).toHaveLength(1);
  });
});

describe('the DLQ as files', () => {
  const MICROS = Date.UTC(2026, 0, 2) * 1000;
  const row = (raw, reason, micros = MICROS) => ({
    ...Object.fromEntries(
      Object.entries(DLQ_TABLE.columns).map(([name, type]) => [name, type.endsWith('?') ? null : '']),
    ),
    raw_record: Buffer.from(raw),
    error_reason: reason,
    error_timestamp: micros,
    dlq_date: dayOf(micros),
    bronze_source: 'bronze_kraken_trades',
  });

  async function commit(rows, { replacesAll = false } = {}) {
    const dlq = await lakehouse.open(DLQ_TABLE);
    const remove = replacesAll ? (await planFiles(dlq)).map(({ file }) => file) : [];
    await commitStep(dlq, { add: await writeDataFiles(dlq, batchOf(rows, dlq.schema.fields)), remove });
  }

  const copy = () => drain(dlqFilesJob(lakehouse, folder));
  const paths = () =>
    readdirSync(folder, { recursive: true })
      .filter((path) => path.endsWith('.json'))
      .sort();
  const records = () =>
    paths().flatMap((path) =>
      readFileSync(`${folder}/${path}`, 'utf8')
        .trimEnd()
        .split('\n')
        .map((line) => ({ ...JSON.parse(line), folder: path.replace(/\/[^/]*$/, '') })),
    );
  const places = () => records().map((each) => `${each.folder} ${each.raw_record}`);

  test('each record is there once, by reason and day, through rewrites and a commit whose clock was behind', async () => {
    const [a, b, c] = [row('a', 'invalid_side'), row('b', 'invalid_side'), row('c', 'price_is_null')];
    await commit([a, b, c]);
    await copy();
    await commit([b, c, row('d', 'invalid_side', MICROS + 1000)], { replacesAll: true });
    await copy();
    await commit([row('e', 'invalid_side', MICROS - 1000)]);
    await copy();
    expect(places()).toEqual([
      'invalid_side/dt=2026-01-01 e',
      'invalid_side/dt=2026-01-02 a',
      'invalid_side/dt=2026-01-02 b',
      'invalid_side/dt=2026-01-02 d',
      'price_is_null/dt=2026-01-02 c',
    ]);
    expect(await dlqFilesJob(lakehouse, folder).step()).toEqual({ hasMore: false });
  });

  test('a crash before its commit repeats nothing, and a file that it cut short is made whole', async () => {
    await commit([row('a', 'invalid_side'), row('b', 'price_is_null')]);
    jest.spyOn(lakehouse.warehouse.catalog, 'commitTable').mockRejectedValueOnce(new Error('crash'));
    await expect(copy()).rejects.toThrow('crash');
    const cut = `${folder}/${paths()[0]}`;
    truncateSync(cut, statSync(cut).size - 9);
    await copy();
    expect(records().map((each) => each.raw_record)).toEqual(['a', 'b']);
  });

  test('bytes that are not text are kept exactly', async () => {
    await commit([row([0, 255, 1], 'invalid_side')]);
    await copy();
    expect(records()[0].raw_record_base64).toBe('AP8B');
  });
});
