import { liveRowCount, messageOf, planFiles, type Table } from '@tickberg/iceberg';
import { batchesBehind, positionIn, totalsOf, type Lakehouse } from '@tickberg/lakehouse';
import {
  candleRunName,
  freshnessMs,
  jobLog,
  lagMs,
  recentRuns,
  type Result,
  type Row,
  type Run,
  type Settings,
} from '@tickberg/runtime';
import {
  bronzeTable,
  exchangeOfTable,
  fieldsOf,
  formatTime,
  GOLD_TABLE,
  SIGNAL_TABLES,
  TIMEFRAMES,
} from '@tickberg/schema';

export const STATUS_FIELDS = fieldsOf({
  table: 'string',
  rows: 'long',
  files: 'long',
  bytes: 'long',
  last_commit: 'timestamptz?',
  batches_behind: 'long',
  rows_per_minute: 'long',
  lag_ms: 'long',
  freshness_ms: 'long?',
});
const COLUMNS = [...STATUS_FIELDS.map(({ name }) => name), 'totals'];
/** What a commit's summary calls the rows that it brought: in gold, candles, signals, and any other table. */
const WRITTEN_KEYS = ['new', 'candles', 'changed', 'rows'].map((name) => `tickberg.${name}`);
const RUN_COLUMNS = ['run', 'started_at', 'seconds', 'outcome', 'replica', 'counts', 'error'];
const RUNS_OF_EACH = 5;
const AFTER_GOLD = [...TIMEFRAMES.map(({ table }) => table), ...SIGNAL_TABLES].map(({ name }) => name);

/**
 * A row for each table: its size, how far it is behind its sources, and its running totals. With PostgreSQL, also
 * its recent runs.
 */
export async function queryStatus(lakehouse: Lakehouse, settings: Settings): Promise<Result> {
  await lakehouse.existing(GOLD_TABLE);
  const tables = (await lakehouse.tables()).sort((a, b) => rank(a) - rank(b));
  const lags = await Promise.all(tables.map((table) => lagOf(table, tables)));
  // The signals' tables move together, but one that a step leaves unchanged is told its position only later.
  const signalsLag = Math.min(...lags.filter((_, index) => isSignals(tables[index])));
  const rows = await Promise.all(
    tables.map((table, index) => statusOf(table, tables, isSignals(table) ? signalsLag : lags[index])),
  );
  const plain = { columns: COLUMNS, pages: [rows] };
  const runs = await runsIn(lakehouse, settings);
  if (runs === undefined) return plain;
  const runsOf = (row: Row): Row[] => runs.filter((run) => tableOf(run) === row.table).map(runRow);
  return {
    columns: [...COLUMNS, 'runs'],
    pages: [rows.map((row) => ({ ...row, runs: runsOf(row) }))],
    sections: [plain, { columns: RUN_COLUMNS, pages: [runs.map(runRow)] }],
  };
}

async function runsIn(lakehouse: Lakehouse, settings: Settings): Promise<Run[] | undefined> {
  if (settings.postgres.url === undefined) return undefined;
  return recentRuns(settings.postgres.url, lakehouse, RUNS_OF_EACH).catch(async (error: unknown) => {
    (await jobLog(settings, 'status')).warn(`${messageOf(error)}. The history of runs is left out.`);
    return undefined;
  });
}

/** A run that works on many tables goes with gold. */
function tableOf(run: Run): string {
  return (TIMEFRAMES.find(({ name }) => candleRunName(name) === run.name)?.table ?? GOLD_TABLE).name;
}

function runRow({ name, started_at: started, finished_at: finished, ...rest }: Run): Row {
  const seconds = (finished.getTime() - started.getTime()) / 1000;
  return { run: name, started_at: formatTime(started.getTime() * 1000), seconds, ...rest };
}

async function lagOf(table: Table, all: readonly Table[]): Promise<number> {
  const nowMs = table.warehouse.nowMs();
  const lags = await Promise.all(sourcesOf(table, all).map((source) => lagMs(source, table, nowMs)));
  return Math.round(Math.max(0, ...lags));
}

async function statusOf(table: Table, all: readonly Table[], lag: number): Promise<Row> {
  const nowMs = table.warehouse.nowMs();
  const freshMs = freshnessMs(table, nowMs);
  return {
    table: table.name.name,
    ...(await sizeOf(table)),
    last_commit: table.snapshot === undefined ? null : formatTime(table.snapshot['timestamp-ms'] * 1000),
    batches_behind: sourcesOf(table, all).reduce(
      (sum, source) => sum + batchesBehind(source, positionIn(source, table)),
      0,
    ),
    rows_per_minute: rowsPerMinute(table, nowMs),
    lag_ms: lag,
    freshness_ms: freshMs === undefined ? null : Math.round(freshMs),
    totals: totalsOf(table),
  };
}

async function sizeOf(table: Table): Promise<Record<'rows' | 'files' | 'bytes', number>> {
  const [rows, files, bytes, deleteFiles] = ['records', 'data-files', 'files-size', 'delete-files'].map(
    (name) => Number(table.snapshot?.summary[`total-${name}`]),
  );
  if (deleteFiles === 0 && !Number.isNaN(rows + files + bytes)) return { rows, files, bytes };
  const size = { rows: 0, files: 0, bytes: 0 };
  for (const task of await planFiles(table)) {
    size.rows += await liveRowCount(table, task);
    size.files++;
    size.bytes += task.file.file_size_in_bytes;
  }
  return size;
}

/** From the first commit of the last minute, so that a job that has just started shows its true rate. */
function rowsPerMinute({ metadata }: Table, nowMs: number): number {
  const recent = metadata.snapshots.filter((snapshot) => snapshot['timestamp-ms'] > nowMs - 60_000);
  const sinceMs = Math.min(...recent.map((snapshot) => snapshot['timestamp-ms']));
  const rows = recent
    .filter((snapshot) => snapshot['timestamp-ms'] > sinceMs)
    .reduce(
      (sum, { summary }) => sum + Number(WRITTEN_KEYS.map((key) => summary[key]).find(Boolean) ?? 0),
      0,
    );
  return rows === 0 ? 0 : Math.round((60_000 * rows) / Math.max(1, nowMs - sinceMs));
}

function isSignals({ name }: Table): boolean {
  return SIGNAL_TABLES.some((declared) => declared.name === name.name);
}

function sourcesOf(table: Table, all: readonly Table[]): Table[] {
  return all.filter((source) => reads(table.name.name, source.name.name));
}

function reads(reader: string, source: string): boolean {
  const exchange = exchangeOfTable('silver', reader);
  if (exchange !== undefined) return source === bronzeTable(exchange).name;
  if (reader === GOLD_TABLE.name) return exchangeOfTable('silver', source) !== undefined;
  return source === GOLD_TABLE.name && AFTER_GOLD.includes(reader);
}

/** In the order that a trade passes them. */
function rank({ name: { name } }: Table): number {
  if (AFTER_GOLD.includes(name)) return 4 + AFTER_GOLD.indexOf(name);
  const layer = [/^bronze/, /^silver_(?!dlq)/, /^silver/, /^gold/].findIndex((each) => each.test(name));
  return layer >= 0 ? layer : 4 + AFTER_GOLD.length;
}
