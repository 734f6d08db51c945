import { utimes } from 'node:fs/promises';
import { goldJob } from '@tickberg/gold-job';
import {
  FileCatalog,
  LocalStorage,
  manifestsOf,
  scanTable,
  stringifyExactJson,
  Warehouse,
} from '@tickberg/iceberg';
import { BronzeWriter, Lakehouse } from '@tickberg/lakehouse';
import { maintenanceJob } from '@tickberg/maintenance-job';
import { ohlcvJob } from '@tickberg/ohlcv-job';
import { queryCandles } from '@tickberg/query';
import { drain, keepHeapTight, loadSettings, type Result } from '@tickberg/runtime';
import {
  dayOf,
  GOLD_TABLE,
  MICROS_PER_HOUR,
  MICROS_PER_MINUTE,
  topicOf,
  type BronzeRecord,
} from '@tickberg/schema';
import { silverJob } from '@tickberg/silver-job';
import { binanceFrame, makeOrders, Random, Scratch } from '@tickberg/testkit';
import { percentile, report } from './report';

const FIRST_MARK = 1000;
/** Long enough for the first mark to have a whole hour behind it. */
const TRIGGER_MS = 30_000;
const ORDERS_A_TRIGGER = 400;
/** A figure is taken over this many triggers before its mark, which is a cycle of maintenance. */
const MEASURED_TRIGGERS = 20;

/** Time runs as fast as the jobs do, and files are dated by it, so that they expire as they would. */
class DatedStorage extends LocalStorage {
  nowMs = Date.UTC(2025, 0, 1, 6);

  override async write(path: string, bytes: Uint8Array): Promise<void> {
    await super.write(path, bytes);
    await utimes(path, this.nowMs / 1000, this.nowMs / 1000);
  }
}

interface Sample {
  readonly commits: number;
  readonly 'commit time, ms': number;
  readonly 'metadata, KB': number;
  readonly 'resident memory, MB': number;
  readonly "last hour's trades, ms": number;
  readonly "last hour's candles, ms": number;
}

/** Every job and maintenance on a live feed, early and after many commits. */
export async function benchEndurance(lastMark: number = 20_000): Promise<void> {
  const scratch = new Scratch();
  const samples = await run(scratch.root, lastMark).finally(() => scratch.remove());
  const [early, late] = [FIRST_MARK, lastMark].map((mark) =>
    samples.filter(({ commits }) => commits <= mark).slice(-MEASURED_TRIGGERS),
  );
  for (const name of Object.keys(samples[0]).slice(1) as (keyof Sample)[]) {
    const [before, after] = [early, late].map((some) =>
      percentile(
        some.map((sample) => sample[name]),
        0.5,
      ),
    );
    report(
      `commit ${FIRST_MARK} and ${lastMark}: ${name}`,
      `${before.toFixed(1)}, ${after.toFixed(1)}: ${(after / before).toFixed(2)} times`,
      ['within 1.5 times', after <= 1.5 * before],
    );
  }
}

async function run(folder: string, lastMark: number): Promise<Sample[]> {
  keepHeapTight();
  const storage = new DatedStorage();
  const nowMs = (): number => storage.nowMs;
  const open = (batchCacheBytes: number): Lakehouse =>
    new Lakehouse(
      new Warehouse({ catalog: new FileCatalog(folder, nowMs), storage, nowMs, batchCacheBytes }),
      'market_data',
    );
  const lakehouse = open(24 << 20);
  const { settings } = await loadSettings({ environment: {} });
  const jobs = [silverJob, goldJob, ohlcvJob].map((create) => create(lakehouse, settings));
  const [bronze, maintenance, feed] = [
    new BronzeWriter(lakehouse),
    maintenanceJob(lakehouse, settings),
    frames(nowMs),
  ];
  const commitCount = async (): Promise<number> =>
    (await lakehouse.tables()).reduce((sum, table) => sum + table.sequenceNumber, 0);
  await lakehouse.prepare();
  const samples: Sample[] = [];
  for (let trigger = 0, commits = 0; commits < lastMark; trigger++) {
    const records = feed.next().value;
    storage.nowMs += TRIGGER_MS;
    const jobsMs = await timed(async () => {
      await bronze.append('BINANCE', records, lakehouse.nowMicros());
      for (const job of jobs) await drain(job);
    });
    const commitMs = jobsMs / ((await commitCount()) - commits);
    if (trigger % 2 === 0) await drain(maintenance);
    commits = await commitCount();
    // A trigger makes at most 10 commits.
    if (![FIRST_MARK, lastMark].some((mark) => commits <= mark && commits > mark - 10 * MEASURED_TRIGGERS))
      continue;
    const lastHour = { symbol: 'BTCUSDT', fromMicros: lakehouse.nowMicros() - MICROS_PER_HOUR };
    samples.push({
      commits,
      'commit time, ms': commitMs,
      'metadata, KB': (await metadataBytes(open(0))) / 1024,
      'resident memory, MB': process.memoryUsage.rss() / 2 ** 20,
      "last hour's trades, ms": await timed(() => scanTrades(open(0), lastHour.fromMicros)),
      "last hour's candles, ms": await timed(async () =>
        readAll(await queryCandles(open(0), { ...lastHour, widthMicros: MICROS_PER_MINUTE })),
      ),
    });
  }
  return samples;
}

function* frames(nowMs: () => number): Generator<BronzeRecord[], never> {
  const random = new Random(1);
  for (let firstId = 1; ;) {
    const startMicros = nowMs() * 1000;
    const trades = makeOrders(random, ORDERS_A_TRIGGER, {
      firstId,
      startMicros,
      maxPauseMs: (2 * TRIGGER_MS) / ORDERS_A_TRIGGER,
    }).flat();
    firstId += trades.length;
    const source = { format: 'binance-frames', context: null, topic: topicOf('BINANCE'), partition: 0 };
    yield trades.map((trade) => ({
      ...source,
      bytes: Buffer.from(binanceFrame(trade)),
      offset: trade.id,
      receivedMicros: trade.timestampMicros,
    }));
  }
}

/** What a reader of every table has to load: its metadata, its manifest list and its manifests. */
async function metadataBytes(lakehouse: Lakehouse): Promise<number> {
  let bytes = 0;
  for (const table of await lakehouse.tables()) {
    bytes += stringifyExactJson(table.metadata).length;
    if (table.snapshot !== undefined)
      bytes += (await table.warehouse.storage.read(table.snapshot['manifest-list'])).length;
    for (const manifest of await manifestsOf(table)) bytes += manifest.manifest_length;
  }
  return bytes;
}

/** As columns: printing each trade would take the same time at any age, and hide the rest. */
async function scanTrades(lakehouse: Lakehouse, fromMicros: number): Promise<void> {
  const filter = { exchange_date: { min: dayOf(fromMicros) }, timestamp: { min: fromMicros } };
  let rows = 0;
  for await (const { length } of scanTable(await lakehouse.open(GOLD_TABLE), { filter })) rows += length;
  if (rows === 0) throw new Error('The last hour has no trades.');
}

async function readAll({ pages }: Result): Promise<void> {
  let rows = 0;
  for await (const page of pages) rows += page.length;
  if (rows === 0) throw new Error('The last hour has no candles.');
}

async function timed(work: () => Promise<void>): Promise<number> {
  const startedMs = performance.now();
  await work();
  return performance.now() - startedMs;
}
