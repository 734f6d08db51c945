import { DuckDBInstance, type DuckDBResult } from '@duckdb/node-api';
import { messageOf } from '@tickberg/iceberg';
import type { Lakehouse } from '@tickberg/lakehouse';
import type { Result, Row } from '@tickberg/runtime';
import { GOLD_TABLE, TickbergError } from '@tickberg/schema';
import { existingTable } from '../markets';
import { printDuckDbValue } from './values';
import { identifier, viewStatements } from './views';

/** An extension would be a download. */
const OFFLINE = { autoinstall_known_extensions: 'false', autoload_known_extensions: 'false' };
const LISTS_TABLES = /\bshow\b|information_schema|duckdb_/i;

/** Runs SQL in DuckDB, where each table is a view of its current snapshot. */
export async function querySql(lakehouse: Lakehouse, sql: string): Promise<Result> {
  await existingTable(lakehouse, GOLD_TABLE);
  const connection = await (await DuckDBInstance.create(':memory:', OFFLINE)).connect();
  await connection.run("SET TimeZone = 'UTC'");
  const names = await lakehouse.tableNames();
  // A view costs a plan of its table, so only those that the query may use are made.
  const mentioned = names.filter((name) => sql.toLowerCase().includes(name));
  for (const name of mentioned.length === 0 || LISTS_TABLES.test(sql) ? names : mentioned) {
    for (const statement of await viewStatements(await existingTable(lakehouse, { name })))
      await connection.run(statement);
  }
  await connection.run(`USE memory.${identifier(lakehouse.namespace)}`);
  const result = await connection.stream(sql).catch(failure);
  const columns = result.deduplicatedColumnNames();
  return { columns, pages: pagesOf(result, columns) };
}

async function* pagesOf(result: DuckDBResult, columns: readonly string[]): AsyncGenerator<Row[]> {
  for (;;) {
    const chunk = await result.fetchChunk().catch(failure);
    if (chunk === null || chunk.rowCount === 0) return;
    yield chunk
      .getRows()
      .map((values) => Object.fromEntries(values.map((value, at) => [columns[at], printDuckDbValue(value)])));
  }
}

function failure(error: unknown): never {
  throw new TickbergError('input', messageOf(error), error);
}
