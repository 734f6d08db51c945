import { resolve } from 'node:path';
import { DuckDBInstance, DuckDBTypeId } from '@duckdb/node-api';
import { sqlIdentifier, sqlText, TickbergError } from '@tickberg/schema';
import { MAX_PARQUET_MEMORY_BYTES, megabytes } from '../limits';
import { csvText } from './csv-text';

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
    const names = empty.columnNames();
    const texts = names.map((name, column) =>
      NESTED.includes(empty.columnTypeId(column))
        ? `to_json(${sqlIdentifier(name)})::VARCHAR`
        : `${sqlIdentifier(name)}::VARCHAR`,
    );
    const [[expected]] = (await connection.runAndReadAll(`SELECT count(*) FROM ${file}`)).getRows();
    const result = await connection.stream(`SELECT ${texts.join()} FROM ${file}`);
    let rowCount = 0;
    yield csvText([names]);
    for await (const rows of result.yieldRows()) {
      rowCount += rows.length;
      yield csvText(rows as (string | null)[][]);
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
