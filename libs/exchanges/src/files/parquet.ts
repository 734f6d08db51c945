import { resolve } from 'node:path';
import { DuckDBInstance, DuckDBTypeId, type DuckDBResult } from '@duckdb/node-api';
import { sqlIdentifier, sqlText, TickbergError } from '@tickberg/schema';
import { MAX_PARQUET_MEMORY_BYTES, MAX_PARQUET_ROW_BYTES, megabytes } from '../limits';
import { csvChunks } from './csv-text';

const SETTINGS = {
  autoinstall_known_extensions: 'false',
  autoload_known_extensions: 'false',
  threads: '1',
  memory_limit: `${MAX_PARQUET_MEMORY_BYTES}B`,
  temp_directory: '',
};
const NESTED = [DuckDBTypeId.LIST, DuckDBTypeId.ARRAY, DuckDBTypeId.STRUCT, DuckDBTypeId.MAP];

/** Any writer's Parquet, as CSV. DuckDB knows every codec and type, and spells each value without loss. */
export async function* parquetAsCsv(path: string): AsyncGenerator<Buffer> {
  const database = await DuckDBInstance.create(':memory:', SETTINGS);
  const connection = await database.connect();
  // It would take the path for a pattern.
  const file = `read_parquet(${sqlText(resolve(path).replace(/[*?[]/g, '[$&]'))}, hive_partitioning = false)`;
  try {
    await connection.run("SET TimeZone = 'UTC'");
    const empty = await connection.run(`FROM ${file} LIMIT 0`);
    const [[expected]] = (await connection.runAndReadAll(`SELECT count(*) FROM ${file}`)).getRows();
    const result = await connection.stream(textsQuery(file, empty));
    let rowCount = 0;
    yield* csvChunks([empty.columnNames()]);
    for await (const rows of result.yieldRows()) {
      const large = rows.findIndex(([fits]) => fits === false);
      if (large >= 0)
        throw new TickbergError(
          'input',
          `row ${rowCount + large + 1} is larger than the limit of ${MAX_PARQUET_ROW_BYTES >> 10} kB`,
        );
      rowCount += rows.length;
      yield* csvChunks(rows.map((cells) => cells.slice(1) as (string | null)[]));
    }
    // A stream that fails part of the way just ends.
    if (rowCount !== Number(expected))
      throw new Error(`only ${rowCount} of its ${Number(expected)} rows can be read`);
  } catch (error) {
    if (!/^Out of Memory/.test((error as Error).message)) throw error;
    const limit = megabytes(MAX_PARQUET_MEMORY_BYTES);
    throw new TickbergError(
      'input',
      `reading it takes more than the limit of ${limit}. Write it with smaller row groups`,
      error,
    );
  } finally {
    connection.closeSync();
    database.closeSync();
  }
}

/** Whether each row is within the limit, and if so its values as text. */
function textsQuery(file: string, empty: DuckDBResult): string {
  const texts = empty.columnNames().map((name, column) => {
    const value = NESTED.includes(empty.columnTypeId(column))
      ? `to_json(${sqlIdentifier(name)})`
      : sqlIdentifier(name);
    return `${value}::VARCHAR AS c${column}`;
  });
  const size = `list_sum([${texts.map((_, column) => `strlen(c${column})`).join()}, 0])`;
  const kept = texts.map((_, column) => `CASE WHEN fits THEN c${column} END`);
  return `SELECT ${size} <= ${MAX_PARQUET_ROW_BYTES} AS fits, ${kept.join()} FROM (SELECT ${texts.join()} FROM ${file})`;
}
