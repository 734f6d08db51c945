import type { Table } from '@tickberg/iceberg';
import {
  GapStore,
  LedgerStore,
  marketsOf,
  qualityOf,
  totalsOf,
  type Counts,
  type Gap,
  type Lakehouse,
} from '@tickberg/lakehouse';
import {
  bronzeTable,
  DLQ_TABLE,
  exchangeOfTable,
  GAPS_TABLE,
  GOLD_TABLE,
  REJECTION_REASONS,
  SIGNAL_TABLES,
  silverTable,
  TIMEFRAMES,
} from '@tickberg/schema';
import type { Settings } from '../settings/schema';
import { durationMicros, restartsIn } from '../settings/values';
import { candleLagMs, freshnessMs, lagMs } from './lag';
import type { Sample } from './series';

/** Works out the metrics of some jobs from what their tables hold, so that they outlive a restart. */
export class TableSampler {
  private readonly venues = new Map<string, { ledgers: LedgerStore; gaps: GapStore }>();

  constructor(
    private readonly lakehouse: Lakehouse,
    private readonly jobs: readonly string[],
    private readonly settings: Settings,
  ) {}

  async read(): Promise<Sample[]> {
    const loaded = new Map<string, Table | undefined>();
    const find: Find = async ({ name }) => {
      if (!loaded.has(name)) loaded.set(name, await this.lakehouse.find({ name }));
      return loaded.get(name);
    };
    const samples: Sample[] = [];
    // Readers after their sources, so that a commit in between does not look like lag.
    if (this.jobs.includes('bronze')) samples.push(...(await this.bronze(find)));
    if (this.jobs.includes('silver')) samples.push(...(await this.silver(find)));
    if (this.jobs.includes('gold')) samples.push(...(await this.gold(find)));
    if (this.jobs.includes('ohlcv')) samples.push(...(await this.candles(find)));
    if (this.jobs.includes('signals')) samples.push(...(await this.signals(find)));
    return samples;
  }

  private async bronze(find: Find): Promise<Sample[]> {
    const samples: Sample[] = [];
    for (const exchange of await this.lakehouse.exchanges('bronze'))
      samples.push(...this.contents(await find(bronzeTable(exchange)), 'rows', 'rows'));
    return samples;
  }

  private async silver(find: Find): Promise<Sample[]> {
    const samples = this.contents(await find(DLQ_TABLE), 'rows');
    for (const exchange of await this.lakehouse.exchanges('bronze')) {
      const declaration = silverTable(exchange);
      const [bronze, silver] = [await find(bronzeTable(exchange)), await find(declaration)];
      samples.push(
        ...this.contents(silver, 'rows', 'records'),
        ...rejections(silver),
        ...quality(exchange, silver),
      );
      if (bronze !== undefined)
        samples.push([
          'tickberg_lag_seconds',
          (await lagMs(bronze, silver, this.nowMs())) / 1000,
          declaration.name,
        ]);
    }
    return samples;
  }

  private async gold(find: Find): Promise<Sample[]> {
    const names = (await this.lakehouse.tableNames()).filter((name) => exchangeOfTable('silver', name));
    const sources = await Promise.all(names.map((name) => find({ name })));
    const gold = await find(GOLD_TABLE);
    if (gold === undefined) return [];
    const lags = await Promise.all(sources.map(async (each) => (each ? lagMs(each, gold, this.nowMs()) : 0)));
    const samples: Sample[] = [
      ...this.contents(gold, 'new', 'silver_rows'),
      ...rejections(gold),
      ['tickberg_rows_duplicate_total', totalIn(totalsOf(gold), 'duplicate'), GOLD_TABLE.name],
      ['tickberg_lag_seconds', Math.max(0, ...lags) / 1000, GOLD_TABLE.name],
      ...sizeOf(await find(GAPS_TABLE)),
    ];
    for (const exchange of new Set(marketsOf(gold).map((market) => market.exchange)))
      samples.push(...(await this.venue(gold, exchange)));
    return samples;
  }

  private async venue(gold: Table, exchange: string): Promise<Sample[]> {
    const stores = this.venues.get(exchange) ?? {
      ledgers: new LedgerStore(exchange, restartsIn(this.settings)),
      gaps: new GapStore(this.lakehouse, exchange),
    };
    this.venues.set(exchange, stores);
    const ageSeconds = (micros: number): number => Math.max(0, this.nowMs() / 1000 - micros / 1e6);
    const { ledger } = await stores.ledgers.load(gold);
    const ends = [...ledger.spaces.values()].flatMap((spans) => spans.at(-1)?.toMicros ?? []);
    const samples: Sample[] =
      ends.length === 0
        ? []
        : [['tickberg_newest_trade_age_seconds', ageSeconds(Math.max(...ends)), exchange]];

    const maxGapMicros = durationMicros(this.settings.repair.max_gap);
    const needOf = (gap: Gap): string =>
      gap.toMicros - gap.fromMicros > maxGapMicros ? 'backfill' : 'repair';
    const open = (await stores.gaps.unfilled()).filter(({ status }) => status === 'open');
    for (const needs of ['repair', 'backfill']) {
      const gaps = open.filter((gap) => needOf(gap) === needs);
      const oldestMicros = gaps.reduce((least, gap) => Math.min(least, gap.updatedMicros ?? least), Infinity);
      samples.push(
        ['tickberg_open_gaps', gaps.length, exchange, needs],
        ['tickberg_oldest_gap_age_seconds', ageSeconds(oldestMicros), exchange, needs],
      );
    }
    return samples;
  }

  private async candles(find: Find): Promise<Sample[]> {
    const gold = await find(GOLD_TABLE);
    const samples: Sample[] = [];
    const tables: Table[] = [];
    for (const timeframe of TIMEFRAMES) {
      const table = await find(timeframe.table);
      if (gold === undefined || table === undefined) break;
      tables.push(table);
      const lag = await candleLagMs(gold, tables, this.settings, this.nowMs());
      samples.push(...this.contents(table, 'candles'), ['tickberg_lag_seconds', lag / 1000, table.name.name]);
    }
    return samples;
  }

  private async signals(find: Find): Promise<Sample[]> {
    const gold = await find(GOLD_TABLE);
    const samples: Sample[] = [];
    for (const declaration of SIGNAL_TABLES) {
      const table = await find(declaration);
      if (gold === undefined || table === undefined) continue;
      const lag = await lagMs(gold, table, this.nowMs());
      samples.push(...this.contents(table, 'changed'), [
        'tickberg_lag_seconds',
        lag / 1000,
        declaration.name,
      ]);
    }
    return samples;
  }

  /** `written` and `taken` name the running totals of its rows out and in. */
  private contents(table: Table | undefined, written: string, taken?: string): Sample[] {
    if (table === undefined) return [];
    const { name } = table.name;
    const totals = totalsOf(table);
    const samples: Sample[] = [['tickberg_rows_out_total', totalIn(totals, written), name], ...sizeOf(table)];
    if (taken !== undefined) samples.push(['tickberg_rows_in_total', totalIn(totals, taken), name]);
    const freshMs = freshnessMs(table, this.nowMs());
    if (freshMs !== undefined) samples.push(['tickberg_freshness_seconds', freshMs / 1000, name]);
    return samples;
  }

  private nowMs(): number {
    return this.lakehouse.warehouse.nowMs();
  }
}

type Find = (table: { readonly name: string }) => Promise<Table | undefined>;

/** Every reason, even at 0: `rate` does not see the rise with which a series begins. */
function rejections(table: Table | undefined): Sample[] {
  if (table === undefined) return [];
  const totals = totalsOf(table);
  return REJECTION_REASONS.map((reason) => [
    'tickberg_rows_rejected_total',
    totalIn(totals, `rejected.${reason}`),
    table.name.name,
    reason,
  ]);
}

function quality(exchange: string, silver: Table | undefined): Sample[] {
  if (silver === undefined) return [];
  const { rules, ...counts } = qualityOf(silver);
  return [
    ...Object.entries(counts).map(([outcome, count]): Sample => [
      'tickberg_quality_records_total',
      count,
      exchange,
      outcome,
    ]),
    ...rules.map(({ name, severity, count }): Sample => [
      'tickberg_quality_violations_total',
      count,
      exchange,
      name,
      severity,
    ]),
    ['tickberg_quality_score', counts.processed === 0 ? 1 : counts.passed / counts.processed, exchange],
  ];
}

function sizeOf(table: Table | undefined): Sample[] {
  if (table === undefined) return [];
  const total = (key: string): number =>
    Number(table.snapshot === undefined ? 0 : table.snapshot.summary[key]);
  const samples: Sample[] = [
    ['tickberg_table_files', total('total-data-files'), table.name.name],
    ['tickberg_table_bytes', total('total-files-size'), table.name.name],
  ];
  // Another engine's snapshot may lack the totals.
  return samples.filter(([, value]) => !Number.isNaN(value));
}

function totalIn(totals: Partial<Counts>, name: string): number {
  return totals[name] ?? 0;
}
