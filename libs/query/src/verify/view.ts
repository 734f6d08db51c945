import { isIcebergError, type Table } from '@tickberg/iceberg';
import type { Lakehouse } from '@tickberg/lakehouse';
import {
  bronzeTable,
  DLQ_TABLE,
  GAPS_TABLE,
  GOLD_TABLE,
  silverTable,
  TIMEFRAMES,
  type TableDeclaration,
  type Timeframe,
} from '@tickberg/schema';
import { restoreFile } from './mends';
import type { Report } from './report';
import type { TimeColumns } from './stretch';

/** One of our tables, as it was when loaded. */
export interface Subject {
  readonly name: string;
  readonly table: Table;
  readonly declaration: TableDeclaration;
  /** Undefined for the gap table, which is not partitioned by time. */
  readonly times: TimeColumns | undefined;
}

export interface TimedSubject extends Subject {
  readonly times: TimeColumns;
}

export interface CandleSubject extends TimedSubject {
  readonly timeframe: Timeframe;
}

export interface VenueTables {
  readonly exchange: string;
  readonly silver: Subject | undefined;
  readonly bronze: Subject | undefined;
}

/**
 * The tables, loaded against the flow of trades. Jobs may commit in between, and still no table
 * has taken more from its source than the view shows of that source.
 */
export interface View {
  /** The DLQ commits before silver and gold, so this one has no more than they, bar a step under way. */
  readonly dlq: Subject | undefined;
  readonly candles: readonly CandleSubject[];
  readonly gold: TimedSubject | undefined;
  /** It follows gold, so it is at most one step behind `gold`, and not ahead of `goldAfter`. */
  readonly gaps: Subject | undefined;
  readonly goldAfter: Table | undefined;
  readonly venues: readonly VenueTables[];
  /** It has no less than silver and gold. */
  readonly dlqAfter: Table | undefined;
}

const BRONZE_TIMES = { partition: 'ingestion_date', time: 'ingestion_timestamp' };
const SILVER_TIMES = { partition: 'validation_timestamp', time: 'validation_timestamp' };
const DLQ_TIMES = { partition: 'dlq_date', time: 'error_timestamp' };
const GOLD_TIMES = { partition: 'exchange_date', time: 'timestamp' };
const CANDLE_TIMES = { partition: 'window_date', time: 'window_start' };

/** Undefined, after a finding, when the metadata of a table cannot be read. */
export async function loadView(lakehouse: Lakehouse, report: Report): Promise<View | undefined> {
  const broken = new Set<string>();
  async function load<Times extends TimeColumns | undefined>(
    declaration: TableDeclaration,
    times: Times,
  ): Promise<(Subject & { readonly times: Times }) | undefined> {
    const { name } = declaration;
    try {
      const table = await lakehouse.find(declaration);
      if (table === undefined) return undefined;
      for (const column of Object.keys(declaration.columns)) table.field(column);
      return { name, table, declaration, times };
    } catch (error) {
      if (!isIcebergError(error, 'corrupt')) throw error;
      report.fault('file', name, error.message, restoreFile(name));
      broken.add(name);
      return undefined;
    }
  }

  const dlq = await load(DLQ_TABLE, DLQ_TIMES);
  const candles: CandleSubject[] = [];
  for (const timeframe of TIMEFRAMES) {
    const subject = await load(timeframe.table, CANDLE_TIMES);
    if (subject !== undefined) candles.push({ ...subject, timeframe });
  }
  const gold = await load(GOLD_TABLE, GOLD_TIMES);
  const gaps = await load(GAPS_TABLE, undefined);
  const goldAfter = (await load(GOLD_TABLE, GOLD_TIMES))?.table;
  const venues: VenueTables[] = [];
  const exchanges = [...(await lakehouse.exchanges('silver')), ...(await lakehouse.exchanges('bronze'))];
  for (const exchange of new Set(exchanges.sort())) {
    const silver = await load(silverTable(exchange), SILVER_TIMES);
    venues.push({ exchange, silver, bronze: await load(bronzeTable(exchange), BRONZE_TIMES) });
  }
  const dlqAfter = (await load(DLQ_TABLE, DLQ_TIMES))?.table;
  if (broken.size === 0) return { dlq, candles, gold, gaps, goldAfter, venues, dlqAfter };
  report.left(
    'all',
    'tables',
    'the metadata of a table cannot be read',
    (await lakehouse.tableNames()).length,
  );
  return undefined;
}

/** The tables that only have their files and counts checked. */
export function plainSubjects({ venues, dlq }: View): Subject[] {
  return [...venues.flatMap(({ bronze, silver }) => [bronze, silver]), dlq].filter(
    (subject) => subject !== undefined,
  );
}
