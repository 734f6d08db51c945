import { liveRowCount, planFiles, type Table } from '@tickberg/iceberg';
import { batchesBehind, positionIn, totalsOf, type Lakehouse } from '@tickberg/lakehouse';
import type { Result, Row } from '@tickberg/runtime';
import { bronzeTable, exchangeOfTable, formatTime, GOLD_TABLE, TIMEFRAMES } from '@tickberg/schema';
import { existingTable } from './markets';

/** A row for each table: its size, how far it is behind its sources, and its running totals. */
export async function queryStatus(lakehouse: Lakehouse): Promise<Result> {
  await existingTable(lakehouse, GOLD_TABLE);
  const tables = (await lakehouse.tables()).sort((a, b) => rank(a) - rank(b));
  const rows = await Promise.all(tables.map((table) => statusOf(table, tables)));
  return {
    columns: ['table', 'rows', 'files', 'bytes', 'last_commit', 'batches_behind', 'totals'],
    pages: [rows],
  };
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
  return source === GOLD_TABLE.name && TIMEFRAMES.some(({ table }) => table.name === reader);
}

/** In the order that a trade passes them. */
function rank({ name: { name } }: Table): number {
  const timeframe = TIMEFRAMES.findIndex(({ table }) => table.name === name);
  return timeframe >= 0
    ? 3 + timeframe
    : ['bronze', 'silver', 'gold'].findIndex((layer) => name.startsWith(layer));
}
