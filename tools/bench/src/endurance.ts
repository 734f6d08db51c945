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
import { drain, keepHeapTight, loadSettings, type Job, type Result, type Settings } from '@tickberg/runtime';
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
import { median, report } from './report';

const FIRST_MARK = 1000;
/** Long enough for the first mark to have a whole hour behind it. */
const TRIGGER_MS = 30_000;
const ORDERS_A_TRIGGER = 400;
/** A figure is taken over this many triggers at its mark, which is a cycle of maintenance. */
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
  readonly 'commit time, ms': number;
  readonly 'metadata, KB': number;
  readonly "last hour's trades, ms": number;
  readonly "last hour's candles, ms": number;
}

/** Every job and maintenance on a live feed, early and after many commits. */
export async function benchEndurance(lastMark: number = 20_000): Promise<void> {
  keepHeapTight();
  const scratch = new Scratch();
  const { settings } = await loadSettings({ environment: {} });
  const compare = (name: string, early: readonly number[], late: readonly number[]): void => {
    const [before, after] = [median(early), median(late)];
    report(
      `commit ${FIRST_MARK} and ${lastMark}: ${name}`,
      `${before.toFixed(1)}, ${after.toFixed(1)}: ${(after / before).toFixed(2)} times`,
      ['within 1.5 times', after <= 1.5 * before],
    );
  };
  try {
    const old = new Life(scratch.folder(), settings);
    compare('resident memory, MB', await old.runTo(FIRST_MARK), await old.runTo(lastMark));
    // A machine's speed drifts over a run this long, so the early times are a young warehouse's, taken in turn.
    const young = new Life(scratch.folder(), settings);
    await young.runTo(FIRST_MARK);
    const [early, late]: Sample[][] = [[], []];
    while (late.length < MEASURED_TRIGGERS) {
      early.push(await young.sample());
      late.push(await old.sample());
    }
    for (const name of Object.keys(early[0]) as (keyof Sample)[])
      compare(
        name,
        early.map((sample) => sample[name]),
        late.map((sample) => sample[name]),
      );
  } finally {
    scratch.remove();
  }
}

/** A warehouse with its feed and its jobs. */
class Life {
  private readonly storage = new DatedStorage();
  private readonly nowMs = (): number => this.storage.nowMs;
  private readonly feed = frames(this.nowMs);
  private readonly lakehouse: Lakehouse;
  private readonly bronze: BronzeWriter;
  private readonly jobs: readonly Job[];
  private readonly maintenance: Job;
  private triggers = 0;
  private commits = 0;

  constructor(
    private readonly folder: string,
    settings: Settings,
  ) {
    this.lakehouse = this.open(24 << 20);
    this.bronze = new BronzeWriter(this.lakehouse);
    this.jobs = [silverJob, goldJob, ohlcvJob].map((create) => create(this.lakehouse, settings));
    this.maintenance = maintenanceJob(this.lakehouse, settings);
  }

  /** Gives the process's resident megabytes after each of the last triggers. */
  async runTo(commits: number): Promise<number[]> {
    await this.lakehouse.prepare();
    const megabytes: number[] = [];
    while (this.commits < commits) {
      await this.trigger();
      megabytes.push(process.memoryUsage.rss() / 2 ** 20);
    }
    return megabytes.slice(-MEASURED_TRIGGERS);
  }

  /** One more trigger, and then reads with nothing cached. */
  async sample(): Promise<Sample> {
    const commitMs = await this.trigger();
    const lastHour = { symbol: 'BTCUSDT', fromMicros: this.lakehouse.nowMicros() - MICROS_PER_HOUR };
    return {
      'commit time, ms': commitMs,
      'metadata, KB': (await metadataBytes(this.open(0))) / 1024,
      "last hour's trades, ms": await timed(() => scanTrades(this.open(0), lastHour.fromMicros)),
      "last hour's candles, ms": await timed(async () =>
        readAll(await queryCandles(this.open(0), { ...lastHour, widthMicros: MICROS_PER_MINUTE })),
      ),
    };
  }

  /** Gives the jobs' time for each of their commits. */
  private async trigger(): Promise<number> {
    const records = this.feed.next().value;
    this.storage.nowMs += TRIGGER_MS;
    const jobsMs = await timed(async () => {
      await this.bronze.append('BINANCE', records, this.lakehouse.nowMicros());
      for (const job of this.jobs) await drain(job);
    });
    const commitMs = jobsMs / ((await this.commitCount()) - this.commits);
    if (this.triggers++ % 2 === 0) await drain(this.maintenance);
    this.commits = await this.commitCount();
    return commitMs;
  }

  private async commitCount(): Promise<number> {
    return (await this.lakehouse.tables()).reduce((sum, table) => sum + table.sequenceNumber, 0);
  }

  private open(batchCacheBytes: number): Lakehouse {
    const { folder, storage, nowMs } = this;
    return new Lakehouse(
      new Warehouse({ catalog: new FileCatalog(folder, nowMs), storage, nowMs, batchCacheBytes }),
      'market_data',
    );
  }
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
