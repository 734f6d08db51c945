import { setTimeout } from 'node:timers/promises';
import { Warehouse } from '@tickberg/iceberg';
import { Lakehouse } from '@tickberg/lakehouse';
import { maintain } from '@tickberg/maintenance-job';
import { importFiles } from '@tickberg/pipeline';
import { connect, loadSettings } from '@tickberg/runtime';
import {
  binanceFrame,
  candleValues,
  configFlags,
  makeOrders,
  Random,
  referenceCandles,
  Scratch,
  stackSettings,
  start,
  startTickberg,
  succeeded,
  tickberg,
  tickbergRows,
} from '@tickberg/testkit';

const scratch = new Scratch();
afterAll(() => scratch.remove());

const DAY_MS = 86_400_000;
const trades = makeOrders(new Random(1), 600, { maxPauseMs: 600_000 }).flat();
const frames = (some, ...more) =>
  scratch.file('a.ndjson', [...some.map((trade) => binanceFrame(trade)), ...more]);
const SMALL_BATCHES = { sizes: { blockBytes: 4000, batchBytes: 12_000 } };

async function deployment(given) {
  const at = configFlags(scratch, given);
  const { settings } = await loadSettings({ configFile: at[1], environment: {} });
  const lakehouse = await connect(settings);
  const rows = (...args) => tickbergRows([...args, ...at]);
  return {
    at,
    settings,
    lakehouse,
    rows,
    load: (path, into = lakehouse) => importFiles(into, settings, [path], SMALL_BATCHES),
    trino: (query) => rows('sql', '--engine', 'trino', query),
    async expectToHold(held) {
      for (const job of ['silver', 'gold', 'ohlcv']) await succeeded(startTickberg([job, '--once', ...at]));
      expect((await rows('trades')).map((row) => row.source_sequence)).toEqual(held.map(({ id }) => id));
      expect((await rows('candles', '--symbol', 'BTCUSDT', '--timeframe', '1h')).map(candleValues)).toEqual(
        referenceCandles(held, 60),
      );
      expect(await tickberg(['verify', ...at])).toMatchObject({ code: 0 });
    },
  };
}

const commitCount = async (lakehouse) =>
  (await lakehouse.tables()).reduce((sum, table) => sum + table.sequenceNumber, 0);

test.each([
  ['a folder', () => ({})],
  ['the catalog and S3', stackSettings],
])('kill -9 during maintain on %s loses nothing, and the next one finishes', async (_, settingsOf) => {
  const { at, lakehouse, load, rows, expectToHold } = await deployment({
    ...settingsOf(),
    retention: { snapshots: 2, unreferenced_files: '0s' },
  });
  await load(frames(trades, 'bad'));
  const random = new Random(2);
  let kills = 0;
  for (let isDone = false; !isDone;) {
    const before = await commitCount(lakehouse);
    const { child, exit } = startTickberg(['maintain', ...at]);
    void exit.then(({ code }) => (isDone = code !== null));
    while (child.exitCode === null && (await commitCount(lakehouse)) < before + 2) await setTimeout(2);
    await setTimeout(random.below(30));
    child.kill('SIGKILL');
    const { code, stderr } = await exit;
    expect([code ?? 0, stderr]).toEqual([0, '']);
    if (code === null) kills++;
  }
  expect(kills).toBeGreaterThan(1);
  await expectToHold(trades);
  expect(
    (await rows('status'))
      .filter(({ table }) => /_binance_|gold_crypto/.test(table))
      .map(({ files }) => files),
  ).toEqual([1, 1, referenceCandles(trades, 1440).length]);
});

test("maintain beside an import and Trino's deletes loses nothing and brings nothing back", async () => {
  const { at, load, trino, expectToHold } = await deployment(stackSettings());
  await load(frames(trades.slice(0, 500)));
  const deleted = new Set();
  let isBusy = true;
  const keepMaintaining = async () => {
    let compactions = 0;
    while (isBusy)
      compactions += (await tickbergRows(['maintain', ...at])).filter(
        ({ action }) => action === 'compact',
      ).length;
    return compactions;
  };
  const keepDeleting = async () => {
    for (const { id } of trades.slice(0, 500).filter((_, index) => index % 70 === 3)) {
      // Trino gives up when a compaction has replaced the file under it.
      while (!deleted.has(id)) {
        const { code, stderr } = await tickberg([
          'sql',
          '--engine',
          'trino',
          `DELETE FROM gold_crypto_trades WHERE source_sequence = ${id}`,
          ...at,
        ]);
        if (code === 0) deleted.add(id);
        else expect(stderr).toMatch(/commit/i);
      }
    }
  };
  const maintainers = [keepMaintaining(), keepMaintaining()];
  await Promise.all([load(frames(trades.slice(500))), keepDeleting()]).finally(() => (isBusy = false));
  expect((await Promise.all(maintainers)).reduce((a, b) => a + b)).toBeGreaterThan(3);
  await tickbergRows(['maintain', ...at]);
  const held = trades.filter(({ id }) => !deleted.has(id));
  await expectToHold(held);
  expect(await trino('SELECT count(*) n FROM gold_crypto_trades')).toEqual([{ n: held.length }]);
  expect(await trino('SELECT count(*) n FROM "gold_crypto_trades$files" WHERE content > 0')).toEqual([
    { n: 0 },
  ]);
});

test('PyIceberg and Trino read what we do after each kind of maintenance', async () => {
  const { settings, lakehouse, load, rows, trino, expectToHold } = await deployment({
    ...stackSettings(),
    retention: { snapshots: 3 },
  });
  const { catalog, storage } = lakehouse.warehouse;
  const changed = (services) =>
    new Lakehouse(new Warehouse({ catalog, storage, nowMs: Date.now, ...services }), settings.namespace);
  await load(frames(trades.slice(0, 300), 'bad'), changed({ nowMs: () => Date.now() - 100 * DAY_MS }));
  await load(frames(trades.slice(300), 'bad'));
  await trino('DELETE FROM gold_crypto_trades WHERE source_sequence BETWEEN 1100 AND 1109');
  const gold = await lakehouse.find({ name: 'gold_crypto_trades' });
  await storage.write(`${gold.location}/data/left-behind.parquet`, Buffer.from('x'));
  const withOldFiles = Object.assign(Object.create(storage), {
    async *list(prefix) {
      for await (const file of storage.list(prefix))
        yield { ...file, modifiedMs: file.modifiedMs - 4 * DAY_MS };
    },
  });

  const sorted = (some) => some.map((row) => JSON.stringify(row)).sort();
  const checked = new Set();
  for await (const { table, action } of maintain(changed({ storage: withOldFiles }), settings)) {
    if (checked.has(action) && table !== 'gold_crypto_trades') continue;
    checked.add(action);
    const ours = sorted(await rows('sql', `SELECT * FROM ${table}`));
    const script = [
      `${__dirname}/foreign_read.py`,
      settings.namespace,
      JSON.stringify([[table, 'true']]),
      settings.catalog.uri,
      settings.s3.endpoint,
    ];
    const [{ pyiceberg }] = JSON.parse(await succeeded(start(process.env.STACK_PYTHON, script)));
    expect([table, action, sorted(pyiceberg), sorted(await trino(`SELECT * FROM ${table}`))]).toEqual([
      table,
      action,
      ours,
      ours,
    ]);
  }
  expect([...checked]).toEqual(
    expect.arrayContaining([
      'age_out',
      'compact',
      'delete_expired',
      'delete_orphans',
      'expire_snapshots',
      'rewrite_manifests',
    ]),
  );
  await trino('ALTER TABLE gold_crypto_trades EXECUTE optimize');
  await expectToHold(trades.filter(({ id }) => id < 1100 || id > 1109));
});
