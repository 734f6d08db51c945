import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { Scratch } from '@tickberg/testkit';
import { readTrades } from './test-read';

const scratch = new Scratch();
afterAll(() => scratch.remove());

/** After `PAR1`, the first page's type, and the tag of its unpacked size. */
const PAGE_SIZE_AT = 7;

/** As Thrift's compact protocol writes a positive integer. */
function varint(value) {
  const bytes = [];
  for (let left = 2 * value; left > 0; left >>>= 7) bytes.push((left & 127) | (left > 127 ? 128 : 0));
  return Buffer.from(bytes);
}

/** A file whose one page claims a size, since to write a real one would take gigabytes. */
async function parquetWithPageOf(megabytes) {
  const path = join(scratch.folder(), 'a.parquet');
  const connection = await (await DuckDBInstance.create()).connect();
  await connection.run(`COPY (SELECT 1 AS price) TO '${path}' (COMPRESSION zstd)`);
  connection.closeSync();
  const bytes = readFileSync(path);
  const parts = [bytes.subarray(0, PAGE_SIZE_AT), varint(megabytes << 20), bytes.subarray(PAGE_SIZE_AT + 1)];
  return scratch.file('BTCUSDT.parquet', Buffer.concat(parts));
}

test.each([
  [513, 'takes more than the limit of 512 MB. Write it with smaller row groups'],
  [200, 'Parquet file is cut off or damaged'],
])('a page that claims %d MB is refused: %s', async (megabytes, cause) => {
  await expect(readTrades(await parquetWithPageOf(megabytes))).rejects.toThrow(cause);
});
