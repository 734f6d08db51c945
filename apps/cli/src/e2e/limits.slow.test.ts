import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { DuckDBInstance } from '@duckdb/node-api';
import { Scratch, start, TICKBERG } from '@tickberg/testkit';
import { Encoder } from '@toondepauw/node-zstd';
import { ZipFile } from 'yazl';

const scratch = new Scratch();
afterAll(() => scratch.remove());

const MB = 1 << 20;
const PROCESSOR_SECONDS = 30;
const HEAP_MB = 256;
const RESIDENT_MB = 600;
const TELL_PEAK = `data:text/javascript,process.on('exit',()=>console.error('peak',process.resourceUsage().maxRSS))`;

/** The time is processor time, so a busy machine cannot fail it. */
async function importCapped(name, content, ...flags) {
  const node = [process.execPath, `--max-old-space-size=${HEAP_MB}`, '--import', TELL_PEAK, TICKBERG];
  const args = [
    'import',
    scratch.file(name, content),
    '--warehouse',
    scratch.folder(),
    '--format',
    'json',
    ...flags,
  ];
  const { code, stdout, stderr } = await start('sh', [
    '-c',
    `ulimit -t ${PROCESSOR_SECONDS}; exec "$@"`,
    'sh',
    ...node,
    ...args,
  ]).exit;
  expect(Number(/peak (\d+)\n$/.exec(stderr)?.[1]) / 1024).toBeLessThan(RESIDENT_MB);
  return { code, stderr, summary: stdout === '' ? undefined : JSON.parse(stdout)[0] };
}

const frame = (id, symbol = 'BTCUSDT') =>
  `{"e":"trade","s":"${symbol}","t":${id},"p":"1.5","q":"2","T":1710428400000,"m":true,"M":true}\n`;
const ROW = '7,1.5,2,3,1710428400000,True,True\n';
const lines = (count, line) => Array.from({ length: count }, (_, index) => line(index)).join('');
const times = (count, bytes) => Buffer.concat(Array(count).fill(bytes));
const MEGABYTE_OF_ROWS = Buffer.from(ROW.repeat(MB / ROW.length));

function zipOf(count, content) {
  const zip = new ZipFile();
  for (let index = 0; index < count; index++)
    zip.addBuffer(content, `${index}.csv`, { compress: content.length > 0 });
  zip.end();
  return buffer(zip.outputStream);
}

async function parquetOf(query) {
  const path = join(scratch.folder(), 'a.parquet');
  const connection = await (await DuckDBInstance.create()).connect();
  await connection.run(`COPY (${query}) TO '${path}' (COMPRESSION zstd)`);
  connection.closeSync();
  return readFileSync(path);
}

const UNPACKS = 'unpacks to more than the limit';

test.each([
  ['a line', 'longer than the limit of 16 MB', () => frame(1) + frame(2, 'A'.repeat(17 * MB)) + frame(3)],
  [
    'a row of a reply',
    'longer than the limit of 16 MB',
    () => `[{"a":1,"f":7,"l":7,"T":1},{"p":${'['.repeat(17 * MB)}`,
  ],
  ['gzip of 10 GB of zeros', 'is not text', () => times(10_000, gzipSync(Buffer.alloc(MB)))],
  ['gzip', UNPACKS, () => times(300, gzipSync(MEGABYTE_OF_ROWS))],
  ['gzip in gzip, of 20 GB', UNPACKS, () => gzipSync(times(20_000, gzipSync(MEGABYTE_OF_ROWS)))],
  ['zstd of 5 GB', UNPACKS, () => times(5000, new Encoder(1).encodeSync(MEGABYTE_OF_ROWS))],
  ['a zip of many files', UNPACKS, () => zipOf(260, MEGABYTE_OF_ROWS)],
  [
    'Parquet',
    UNPACKS,
    () =>
      parquetOf(
        "SELECT 1710428400 AS time, 1 AS price, 1 AS qty, repeat('x', 5000) AS note FROM range(60000)",
      ),
  ],
  [
    'a row of Parquet',
    'larger than the limit of 32 kB',
    () => parquetOf("SELECT 1 AS price, repeat('x', 200000) AS note FROM range(2048)"),
  ],
  [
    'markets in frames',
    'more markets than the limit of 10,000',
    () => lines(200_000, (id) => frame(id, `C${id}USDT`)),
  ],
  [
    'venues',
    'more venues than the limit of 100',
    () => `venue,time,price,qty\n${lines(5000, (id) => `v${id},1710428400,1,1\n`)}`,
  ],
])('%s past its limit is refused, and nothing is stored', async (_, cause, content) => {
  expect(await importCapped('BTCUSDT.dat', await content())).toEqual({
    code: 1,
    stderr: expect.stringContaining(cause),
    summary: undefined,
  });
});

test('a zip that claims more files than the limit is refused', async () => {
  const zip = new ZipFile();
  zip.addBuffer(Buffer.from(ROW), 'a.csv');
  zip.end({ forceZip64Format: true });
  const bytes = await buffer(zip.outputStream);
  bytes.writeUInt32LE(100_001, bytes.indexOf('PK\x06\x06') + 32);
  expect((await importCapped('a.zip', bytes)).stderr).toContain('more files than the limit of 100,000');
});

test.each([
  [
    'frames',
    frame(1),
    [
      `{"e":"trade","p":${'['.repeat(15 * MB)}`,
      `{"e":"trade","p":"${'1'.repeat(15 * MB)}"}`,
      `{"e":"trade","p":${'['.repeat(MB / 2)}`,
      `[1${' '.repeat(MB - 9)}1`,
      '[1'.repeat(MB / 3),
      '1710428400 '.repeat(MB / 12),
    ],
  ],
  [
    'rows',
    ROW,
    [
      ','.repeat(15 * MB),
      `1${','.repeat(MB - 9)}`,
      '"'.repeat(MB - 1),
      ROW.trim().replace('1.5', `${'1'.repeat(MB / 2)}x`),
      ROW.trim().replace('1710428400000', ' 1:'.repeat(MB / 4)),
    ],
  ],
])('%s that are too large or too deep go to the DLQ, and the rest loads', async (_, good, bad) => {
  expect(await importCapped('BTCUSDT.dat', `${good}${bad.join('\n')}\n`)).toMatchObject({
    code: 0,
    summary: { new: 1, rejected: bad.length },
  });
});

test('markets past the limit that the start of a file does not show go to the DLQ', async () => {
  const content = lines(500, (id) => frame(id)) + lines(10_500, (id) => frame(1, `C${id}USDT`));
  expect(await importCapped('capture', content)).toMatchObject({
    code: 0,
    summary: { new: 500 + 9999, rejected_by_reason: { symbol_not_allowed: 501 } },
  });
});
