import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { Scratch } from '@tickberg/testkit';
import { Encoder } from '@toondepauw/node-zstd';
import fc from 'fast-check';
import { firstBytes } from './content';
import { filesAt } from './folder';
import { readTrades, zipOf } from './test-read';
import { tradeFilesAt } from './trade-file';
import { withZipEntries } from './zip';
import { unzstd } from './zstd';

const scratch = new Scratch();
afterAll(() => scratch.remove());

const rows = (count) =>
  Array.from({ length: count }, (_, id) => `${id},1.5,2,3,${1710428400000 + id},True,True\n`).join('');
const zstd = (text) => new Encoder(3).encodeSync(Buffer.from(text));
const read = (content) => readTrades(scratch.file('BTCUSDT.dat', content), {}, 1 << 20);

/** What `zstd --check` makes of `rows(3)`. */
const CHECKED = Buffer.from(
  'KLUv/QRYbQEA6DAsMS41LDIsMywxNzEwNDI4NDAsVHJ1ZQoxMTIyBgDAEPAPGKyobyj9rsAOdHayyA==',
  'base64',
);

test('zstd of several blocks and frames gives what the plain file gives', async () => {
  const [text, skippable] = [rows(8000), Buffer.from('502a4d18020000000000', 'hex')];
  const { trades } = await read(Buffer.concat([skippable, zstd(text.slice(0, 999)), zstd(text.slice(999))]));
  expect(trades.map(({ tradeNumber }) => tradeNumber).join()).toBe([...Array(8000).keys()].join());
});

test('damaged zstd with a checksum gives an error or the true content', async () => {
  const unpack = async (bytes) =>
    String(
      await buffer(
        unzstd(
          (async function* () {
            yield bytes;
          })(),
        ),
      ),
    );
  expect(await unpack(CHECKED)).toBe(rows(3));
  const property = fc.asyncProperty(
    fc.integer({ min: 5, max: CHECKED.length - 1 }),
    fc.nat(7),
    async (at, bit) => {
      const damaged = Buffer.from(CHECKED).fill(CHECKED[at] ^ (1 << bit), at, at + 1);
      expect(await unpack(damaged).catch(() => rows(3))).toBe(rows(3));
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 150 });
});

test('each file of a zip is read or refused by itself, whatever it is packed in', async () => {
  const zip = await zipOf(
    {
      'a/ETHUSDT.csv.gz': gzipSync(rows(2)),
      'a/notes.txt': 'to do',
      'a/.hidden': 'x',
      'README.md': 'x',
      'b/SOLUSDT.zip': await zipOf({ 'rows.zst': zstd(rows(2)) }),
    },
    true,
  );
  const found = [];
  for await (const file of tradeFilesAt(scratch.file('all.zip', zip), {})) {
    if (file instanceof Error) found.push(file.message);
    else for await (const { context } of file.blocks()) found.push(context.symbol);
  }
  expect(found).toEqual([
    'ETH/USDT',
    expect.stringMatching(/all\.zip \(a\/notes\.txt\): its format is unknown/),
    'SOL/USDT',
  ]);
});

test.each([true, false])(
  'a zip entry that is left after its start can be read again (deflated: %s)',
  async (isDeflated) => {
    const text = rows(60_000);
    const path = scratch.file('a.zip', await zipOf({ 'a.csv': text }, isDeflated));
    const texts = withZipEntries(path, async function* ([entry]) {
      await Promise.all(Array.from({ length: 8 }, () => firstBytes(entry, 1)));
      yield String(await buffer(entry.read()));
    });
    expect(String(await buffer(texts)) === text).toBe(true);
  },
);

/** With the method that its directory gives changed to bzip2. */
async function zipOfOtherMethod() {
  const zip = await zipOf({ 'a.csv': rows(1) });
  zip.writeUInt16LE(12, zip.indexOf('PK\x01\x02') + 10);
  return zip;
}

test.each([
  ['zip method 12, not deflate. Unpack it first', zipOfOtherMethod],
  ['it is empty', () => zipOf({ 'a.csv': '' })],
  ['zstd is cut off', () => zstd(rows(99)).subarray(0, -9)],
  ['zstd window is larger than the limit of 128 MB', () => Buffer.from('28b52ffd00a0010000', 'hex')],
  ['nested deeper than the limit of 3', () => gzipSync(gzipSync(gzipSync(gzipSync(rows(1)))))],
])('%s', async (cause, content) => {
  await expect(read(await content())).rejects.toThrow(cause);
});

test('a folder gives its files by name, without hidden ones, checksums or a warehouse', async () => {
  const folder = scratch.folder();
  const table = ['lakehouse/ns/t/metadata/version-hint.text', 'lakehouse/ns/t/data/1.parquet'];
  for (const name of ['b/2.csv', 'b/1.zip', 'b/1.zip.CHECKSUM', 'a.csv', '.git/HEAD', ...table]) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), 'x');
  }
  expect((await filesAt(folder)).map(({ path }) => relative(folder, path))).toEqual([
    'a.csv',
    'b/1.zip',
    'b/2.csv',
  ]);
  expect(await filesAt(scratch.folder())).toMatchObject([{ message: expect.stringMatching('has no files') }]);
});

test.each([
  ['nested deeper than the limit of 64 levels', `{"e":"trade","p":${'['.repeat(64)}${']'.repeat(64)}}`],
  ['larger than the limit of 1 MB', `{"e":"trade","p":"${'1'.repeat(1 << 20)}"}`],
])('a frame that is %s is rejected alone, and a large order book is skipped', async (cause, frame) => {
  const trade = '{"e":"trade","s":"BTCUSDT","t":7,"p":"1","q":"2","T":1710428400000,"m":true}';
  expect(await read([trade, frame, `{"b":[${'[1,2],'.repeat(200_000)}[1,2]]}`])).toMatchObject({
    trades: { length: 1 },
    unreadable: [{ line: 2, detail: expect.stringContaining(cause) }],
  });
});
