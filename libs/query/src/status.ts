import { liveRowCount, messageOf, planFiles, type Table } from '@tickberg/iceberg';
import { batchesBehind, positionIn, totalsOf, type Lakehouse } from '@tickberg/lakehouse';
import {
  candleRunName,
  jobLog,
  recentRuns,
  type Result,
  type Row,
  type Run,
  type Settings,
} from '@tickberg/runtime';
import {
  bronzeTable,
  exchangeOfTable,
  formatTime,
  GOLD_TABLE,
  SIGNAL_TABLES,
  TIMEFRAMES,
} from '@tickberg/schema';

const COLUMNS = ['table', 'rows', 'files', 'bytes', 'last_commit', 'batches_behind', 'totals'];
const RUN_COLUMNS = ['run', 'started_at', 'seconds', 'outcome', 'replica', 'counts', 'error'];
const RUNS_OF_EACH = 5;
const AFTER_GOLD = [...TIMEFRAMES.map(({ table }) => table), ...SIGNAL_TABLES].map(({ name }) => name);

/**
 * A row for each table: its size, how far it is behind its sources, and its running totals. With PostgreSQL, also
 * its recent runs.
 */
export async function queryStatus(
  lakehouse: Lakehouse,
  _options?: object,
  settings?: Settings,
): Promise<Result> {
  await lakehouse.existing(GOLD_TABLE);
  const tables = (await lakehouse.tables()).sort((a, b) => rank(a) - rank(b));
  const rows = await Promise.all(tables.map((table) => statusOf(table, tables)));
  const plain = { columns: COLUMNS, pages: [rows] };
  const runs = settings && (await runsIn(lakehouse, settings));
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

async function statusOf(table: Table, all: readonly Table[]): Promise<Row> {
  const tasks = await planFiles(table);
  const files = tasks.map(({ file }) => file);
  let rows = 0;
  for (const task of tasks) rows += await liveRowCount(table, task);
  const sources = all.filter((source) => reads(table.name.name, source.name.name));
  return {
    table: table.name.name,
    rows,
    files: files.length,
    bytes: files.reduce((sum, file) => sum + file.file_size_in_bytes, 0),
    last_commit: table.snapshot === undefined ? null : formatTime(table.snapshot['timestamp-ms'] * 1000),
    batches_behind: sources.reduce(
      (sum, source) => sum + batchesBehind(source, positionIn(source, table)),
      0,
    ),
    totals: totalsOf(table),
  };
}

function reads(reader: string, source: string): boolean {
  const exchange = exchangeOfTable('silver', reader);
  if (exchange !== undefined) return source === bronzeTable(exchange).name;
  if (reader === GOLD_TABLE.name) return exchangeOfTable('silver', source) !== undefined;
  return source === GOLD_TABLE.name && AFTER_GOLD.includes(reader);
}

/** In the order that a trade passes them. */
function rank({ name: { name } }: Table): number {
  const layer = ['bronze', 'silver', 'gold'].findIndex((each) => name.startsWith(each));
  return AFTER_GOLD.includes(name)
    ? 3 + AFTER_GOLD.indexOf(name)
    : layer >= 0
      ? layer
      : 3 + AFTER_GOLD.length;
}
