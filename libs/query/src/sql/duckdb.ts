import { DuckDBInstance, type DuckDBResult } from '@duckdb/node-api';
import { messageOf } from '@tickberg/iceberg';
import { resolveAsOf, type Lakehouse } from '@tickberg/lakehouse';
import type { Result, Row } from '@tickberg/runtime';
import { GOLD_TABLE, sqlIdentifier, sqlText, TickbergError } from '@tickberg/schema';
import { LocalFiles } from './local-files';
import { printDuckDbValue } from './values';
import { viewStatement } from './views';

/** An extension would be a download. */
const OFFLINE = { autoinstall_known_extensions: 'false', autoload_known_extensions: 'false' };
const LISTS_TABLES = /\bshow\b|information_schema|duckdb_/i;

/** Runs SQL in DuckDB, where each table is a view of its current snapshot, or of that of `asOf`. */
export async function querySql(lakehouse: Lakehouse, sql: string, asOf?: string): Promise<Result> {
  await lakehouse.existing(GOLD_TABLE);
  const [then, now] = [await resolveAsOf(lakehouse, asOf), await resolveAsOf(lakehouse, undefined)];
  const connection = await (await DuckDBInstance.create(':memory:', OFFLINE)).connect();
  await connection.run("SET TimeZone = 'UTC'");
  const schemas = [lakehouse.namespace, lakehouse.signalsNamespace].map(sqlIdentifier);
  for (const schema of schemas) await connection.run(`CREATE SCHEMA IF NOT EXISTS ${schema}`);
  await connection.run(`SET search_path = ${sqlText(schemas.map((schema) => `memory.${schema}`).join())}`);
  const names = await lakehouse.tableNames();
  // A view costs a plan of its table, so only those that the query may use are made.
  const files = new LocalFiles();
  const mentioned = names.filter((name) => sql.toLowerCase().includes(name));
  for (const name of LISTS_TABLES.test(sql) ? names : mentioned) {
    // A table that is only listed need not reach back.
    const view = await (mentioned.includes(name) ? then : now).view({ name });
    await connection.run(viewStatement(view, await files.of(view)));
  }
  const result = await connection.stream(sql).catch((error: unknown) => {
    const isUnknownTable = messageOf(error).includes('Table with name');
    return failure(
      isUnknownTable ? `${messageOf(error).split('\n')[0]} The tables are ${names.join(', ')}.` : error,
    );
  });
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
