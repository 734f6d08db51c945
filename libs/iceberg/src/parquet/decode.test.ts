import * as arrow from '@apache-arrow/ts';
import fc from 'fast-check';
import * as parquet from 'parquet-wasm/node';
import { batchOf } from '../columns/build';
import { rowsOf } from '../columns/read';
import { FIELDS, row } from '../testing/sample';
import { decodeParquet } from './decode';
import { encodeParquet } from './encode';

async function decoded(source, fields) {
  const all = [];
  for await (const batch of decodeParquet(source, fields, 'x.parquet')) all.push(...rowsOf(batch, fields));
  return all;
}

const encoded = async (some, fields = FIELDS) => encodeParquet(batchOf(some, fields), fields).bytes;

test('every type comes back exactly, nulls included', async () => {
  const values = {
    boolean: fc.boolean(),
    int: fc.integer(),
    long: fc.oneof(fc.maxSafeInteger(), fc.bigInt(2n ** 53n, 2n ** 63n - 1n)),
    float: fc.float(),
    double: fc.double(),
    date: fc.integer(),
    timestamp: fc.maxSafeInteger(),
    timestamptz: fc.maxSafeInteger(),
    string: fc.string({ unit: 'grapheme' }),
    binary: fc.uint8Array().map((bytes) => Buffer.from(bytes)),
    'decimal(9, 2)': fc.bigInt(1n - 10n ** 9n, 10n ** 9n - 1n),
    'decimal(18, 8)': fc.bigInt(1n - 10n ** 18n, 10n ** 18n - 1n),
    'decimal(38, 20)': fc.bigInt(1n - 10n ** 38n, 10n ** 38n - 1n),
  };
  const fields = Object.keys(values).map((type, at) => ({
    id: at + 1,
    name: `c${at}`,
    required: false,
    type,
  }));
  const anyRow = fc.record(
    Object.fromEntries(fields.map(({ name, type }) => [name, fc.option(values[type])])),
  );
  await fc.assert(
    fc.asyncProperty(fc.array(anyRow, { minLength: 1 }), async (some) => {
      expect(await decoded(await encoded(some, fields), fields)).toEqual(some);
    }),
    { seed: 4, numRuns: 25 },
  );
});

test("Parquet's own schema has an id on every column and list element", async () => {
  const bytes = await encoded([row(1, { tags: ['a'] })]);
  const file = await parquet.ParquetFile.fromFile(new Blob([bytes]));
  const { fields } = arrow.tableFromIPC(file.schema().intoIPCStream()).schema;
  const ids = [...fields, fields[5].type.children[0]].map(({ metadata }) => metadata.get('PARQUET:field_id'));
  expect(ids).toEqual(['1', '2', '3', '4', '5', '6', '7']);
  expect(file.metadata().rowGroup(0).column(5).columnPath()).toEqual(['tags', 'list', 'element']);
});

test('columns are found by id, whatever they are called now', async () => {
  const fields = [
    { ...FIELDS[1], name: 'note' },
    { ...FIELDS[4], name: 'symbol' },
    { ...FIELDS[5], name: 'labels' },
    { id: 9, name: 'price', required: false, type: 'decimal(24, 12)' },
  ];
  expect(await decoded(await encoded([row(1, { note: 'n', tags: ['a', 'b'] })]), fields)).toEqual([
    { note: 'BTC', symbol: 'n', labels: ['a', 'b'], price: null },
  ]);
});

test('a column promoted from int to long is widened', async () => {
  const field = { id: 1, name: 'n', required: false, type: 'int' };
  const some = [{ n: -5 }, { n: null }, { n: 7 }];
  expect(await decoded(await encoded(some, [field]), [{ ...field, type: 'long' }])).toEqual(some);
});

test('a file without field ids is refused rather than read as nulls', async () => {
  const stream = arrow.tableToIPC(arrow.tableFromArrays({ id: Int32Array.of(1) }), 'stream');
  const bytes = parquet.writeParquet(parquet.Table.fromIPCStream(stream));
  await expect(decoded(bytes, FIELDS)).rejects.toThrow('no field ids');
});

test('a damaged page is corrupt, and does not disturb a file that is being read beside it', async () => {
  const good = await encoded([row(1)]);
  const damaged = Buffer.from(good).fill(0, 4, 40);
  const results = await Promise.allSettled([good, damaged, good].map((bytes) => decoded(bytes, FIELDS)));
  expect(results).toMatchObject([
    { value: [row(1)] },
    { reason: { kind: 'corrupt', message: expect.stringContaining('x.parquet') } },
    { value: [row(1)] },
  ]);
});

test('a file that is cut short is corrupt', async () => {
  const bytes = await encoded([row(1)]);
  for (const length of [0, 5, bytes.length - 1])
    await expect(decoded(bytes.subarray(0, length), FIELDS)).rejects.toMatchObject({ kind: 'corrupt' });
});
