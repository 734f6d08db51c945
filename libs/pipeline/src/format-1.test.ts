import { createWriteStream, mkdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { scanTable } from '@tickberg/iceberg';
import { maintain } from '@tickberg/maintenance-job';
import { verify } from '@tickberg/query/verify';
import { loadSettings } from '@tickberg/runtime';
import {
  binanceFrame,
  candleValues,
  krakenOldRow,
  referenceCandles,
  Scratch,
  TIMEFRAME_MINUTES,
} from '@tickberg/testkit';
import yauzl from 'yauzl';
import { TestLakehouse } from './test-lakehouse';

// The fixture has open and filled gaps, a ledger file, aggregates, unnumbered trades, a rejected record, an undone
// import, a replay, aged-out days, compacted files, a tag, and a bronze row that silver has yet to take.

const scratch = new Scratch();
afterAll(() => scratch.remove());

const lake = new TestLakehouse(scratch.folder());
let contents;
beforeAll(async () => {
  const zip = await yauzl.openPromise(`${__dirname}/../fixtures/format-1.zip`);
  for await (const entry of zip.eachEntry()) {
    const path = join(lake.folder, entry.fileName);
    mkdirSync(dirname(path), { recursive: true });
    await pipeline(await zip.openReadStreamPromise(entry), createWriteStream(path));
  }
  contents = JSON.parse(readFileSync(`${lake.folder}/contents.json`, 'utf8'));
});

const findings = async () => (await verify(lake.lakehouse, { restarts: new Map() })).findings;

test('a warehouse of format 1 opens whole', async () => {
  expect(await lake.lakehouse.tableNames()).toEqual(Object.keys(contents.rows));
  for (const [name, rows] of Object.entries(contents.rows)) {
    const spelled = (some) => some.map((row) => JSON.stringify(row, Object.keys(rows[0]))).sort();
    expect(spelled(await lake.rows(name))).toEqual(spelled(rows));
  }
  expect(await findings()).toEqual([]);
});

test('and can be extended and maintained', async () => {
  const { trades, rows } = contents;
  const held = rows.gold_crypto_trades.filter(({ exchange }) => exchange === 'BINANCE');
  const heldIds = held.reduce((sum, row) => sum + row.fill_count, 0);
  const { summary } = await lake.import([
    scratch.file(
      'all.ndjson',
      trades.map((trade) => binanceFrame(trade)),
    ),
    scratch.file('XBTEUR.csv', trades.slice(0, 31).map(krakenOldRow)),
  ]);
  // One trade was waiting in bronze, and Kraken's file has one more than before.
  expect(summary).toMatchObject({ new: trades.length - heldIds, rejected: 0, openGaps: 0 });
  for (const [name, minutes] of Object.entries(TIMEFRAME_MINUTES)) {
    const candles = (await lake.rows(`gold_ohlcv_${name}`, 'window_start')).filter(
      ({ exchange }) => exchange === 'BINANCE',
    );
    expect(candles.map(candleValues)).toEqual(referenceCandles(trades, minutes));
  }
  const environment = { TICKBERG_RETENTION_SNAPSHOTS: '1', TICKBERG_RETENTION_UNREFERENCED_FILES: '0s' };
  const actions = [];
  for await (const { action } of maintain(lake.lakehouse, (await loadSettings({ environment })).settings))
    actions.push(action);
  expect(actions).toEqual(expect.arrayContaining(['compact', 'delete_expired']));
  expect(await findings()).toEqual([]);
  const gold = await new TestLakehouse(lake.folder).lakehouse.find({ name: 'gold_crypto_trades' });
  const tagged = gold.metadata.snapshots.find(
    (snapshot) => snapshot['snapshot-id'] === gold.metadata.refs.kept['snapshot-id'],
  );
  let taggedRows = 0;
  for await (const { length } of scanTable(gold.at(tagged))) taggedRows += length;
  expect(taggedRows).toBe(rows.gold_crypto_trades.length);
});
