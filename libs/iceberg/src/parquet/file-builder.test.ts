import { randomBytes } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import * as arrow from '@apache-arrow/ts';
import fc from 'fast-check';
import * as parquet from 'parquet-wasm/node';
import { batchOf, bytesColumn, columnOf, dictionaryColumn, integerColumn } from '../columns/build';
import { concatBatches, expandText } from '../columns/concat';
import { bytesAt, numbersOf, rowsOf } from '../columns/read';
import { takeRows } from '../columns/take';
import { compareScalars, encodeBound, shortenLowerBound, shortenUpperBound } from '../spec/bounds';
import { isList } from '../spec/schema';
import { anyBatch, displaced, EVERY_FIELD } from '../testing/any-batch';
import { referenceParquet } from '../testing/reference-parquet';
import { FIELDS, row, rows } from '../testing/sample';
import { decodeParquet } from './decode';
import { encodeParquet } from './encode';
import { ParquetFileBuilder } from './file-builder';
import { statisticsOf } from './statistics';
import { builtInCompression } from './write/compression';
import { encodeFooter, MAGIC } from './write/footer';
import { encodeRowGroup } from './write/row-group';

async function built(batches, fields) {
  const builder = new ParquetFileBuilder(fields);
  for (const batch of batches) builder.add(batch);
  return builder.finish();
}

async function groupsIn(bytes, fields) {
  const groups = [];
  for await (const batch of decodeParquet(bytes, fields, 'x.parquet')) groups.push(batch);
  return groups;
}

const rowsIn = async (bytes, fields) =>
  (await groupsIn(bytes, fields)).flatMap((batch) => rowsOf(batch, fields));
const fieldOf = (type, required = true) => ({ id: 1, name: 'c', required, type });
const batchWith = (length, c) => ({ length, columns: { c } });

/** Quicker than Jest's deep equality, and it tells the two zeros apart. */
function textOf(batches, fields) {
  const show = (value) => {
    if (Array.isArray(value)) return `[${value.map(show)}]`;
    if (typeof value === 'string') return JSON.stringify(value);
    return Object.is(value, -0) ? '-0' : (value?.toString(Buffer.isBuffer(value) ? 'hex' : 10) ?? 'null');
  };
  return batches.map((batch) =>
    rowsOf(batch, fields)
      .map((each) => show(Object.values(each)))
      .join('\n'),
  );
}

async function expectRoundTrip(column, length, field) {
  const batch = batchWith(length, column);
  const groups = await groupsIn((await built([batch], [field])).bytes, [field]);
  expect(textOf(groups, [field])[0] === textOf([batch], [field])[0]).toBe(true);
}

/** By sorting the values. */
function plainStatistics(batch, fields) {
  const all = rowsOf(batch, fields);
  const columns = fields
    .filter(({ type }) => !isList(type))
    .map(({ id, name, type }) => ({ key: id, type, values: all.flatMap((each) => each[name] ?? []) }));
  const bounds = (at, shorten) =>
    columns.flatMap(({ key, type, values }) => {
      if (values.length === 0 || ['binary', 'float', 'double'].includes(type)) return [];
      const extreme = values.toSorted(compareScalars).at(at);
      const bound = type === 'string' ? shorten(extreme) : extreme;
      return bound === undefined ? [] : [{ key, value: encodeBound(type, bound) }];
    });
  return {
    value_counts: columns.map(({ key }) => ({ key, value: all.length })),
    null_value_counts: columns.map(({ key, values }) => ({ key, value: all.length - values.length })),
    lower_bounds: bounds(0, shortenLowerBound),
    upper_bounds: bounds(-1, shortenUpperBound),
  };
}

test.each(
  EVERY_FIELD.map((field) => [field.required ? 'required' : 'optional', JSON.stringify(field.type), field]),
)("%s %s reads back as it does from parquet-wasm's writer, with true statistics", async (_, __, field) => {
  const fields = [field];
  await fc.assert(
    fc.asyncProperty(fc.array(anyBatch(fields), { minLength: 1, maxLength: 3 }), async (batches) => {
      const { bytes, statistics } = await built(batches.map(displaced), fields);
      const groups = await groupsIn(bytes, fields);
      const whole = concatBatches(batches);
      expect(textOf(groups, fields)).toEqual(textOf(batches, fields));
      expect(textOf([concatBatches(groups)], fields)).toEqual(
        textOf(await groupsIn(referenceParquet(whole, fields), fields), fields),
      );
      expect(statistics).toEqual(plainStatistics(whole, fields));
      expect(statisticsOf(whole, fields)).toEqual(statistics);
    }),
    { seed: field.id, numRuns: field.type === 'string' ? 30 : 6 },
  );
});

test.each(['ARROW:schema', 'OTHER:schema'])("the schema is parquet-wasm's, with the key %s", async (key) => {
  const [batch] = fc.sample(anyBatch(EVERY_FIELD), { seed: 1, numRuns: 1 });
  const coded = batchOf(rowsOf(batch, EVERY_FIELD), EVERY_FIELD);
  const describe = ({ name, nullable, type, metadata }) => [
    `${name} ${nullable} ${type} ${[...metadata]}`,
    type.children?.map(describe),
  ];
  const schemaOf = (bytes) => {
    const renamed = Buffer.from(
      Buffer.from(bytes)
        .toString('latin1')
        .replace(/ARROW:schema|tickberg:ipc/, key),
      'latin1',
    );
    return arrow.tableFromIPC(parquet.readSchema(renamed).intoIPCStream()).schema.fields.map(describe);
  };
  expect(schemaOf((await built([coded], EVERY_FIELD)).bytes)).toEqual(
    schemaOf(referenceParquet(coded, EVERY_FIELD)),
  );
});

test('a file of many megabytes keeps every row group', async () => {
  const fields = [{ id: 1, name: 'noise', required: true, type: 'binary' }];
  const values = Array.from({ length: 40 }, () => randomBytes(1 << 20));
  const batches = values.map((noise) => batchOf([{ noise }], fields));
  const found = [];
  for await (const { columns } of decodeParquet((await built(batches, fields)).bytes, fields, 'a'))
    found.push(bytesAt(columns.noise, 0));
  expect(Buffer.concat(found).equals(Buffer.concat(values))).toBe(true);
});

test('differences of every bit width come back exactly', async () => {
  const noise = fc.sample(fc.noBias(fc.bigInt(0n, 2n ** 64n - 1n)), { seed: 2, numRuns: 128 });
  for (const [type, bits] of [
    ['int', 32],
    ['long', 64],
  ]) {
    let sum = 0n;
    const values = Array.from({ length: 128 * bits }, (_, at) =>
      BigInt.asIntN(bits, (sum += BigInt.asIntN(1 + (at >> 7), noise[at % 128]))),
    );
    await expectRoundTrip(columnOf(type, values), values.length, fieldOf(type));
  }
});

test.each([1n, -3n, 2n ** 31n, 2n ** 40n])(
  'even steps of %p come back exactly, across a carry',
  async (step) => {
    const values = Array.from({ length: 300 }, (_, at) => 2n ** 32n + BigInt(at - 150) * step);
    await expectRoundTrip(columnOf('long', values), values.length, fieldOf('long'));
  },
);

describe('a column of several pages comes back exactly', () => {
  const many = (length, valueAt) => Array.from({ length }, (_, at) => valueAt(at));
  const longText = (at) => `${'shared '.repeat(200)}${at}é`;
  const list = { type: 'list', 'element-id': 2, element: 'string', 'element-required': false };

  test.each([
    ['text with nulls', 'string', many(3000, (at) => (at % 3 === 0 || at > 2900 ? null : longText(at)))],
    [
      'lists',
      list,
      many(900, (at) => (at % 7 === 0 ? null : many(at % 9, (n) => (n === 2 ? null : longText(at + n))))),
    ],
    ['a list larger than a page', list, [[], many(900, longText), null, []]],
    ['values larger than a page', 'binary', many(3, (at) => Buffer.alloc(at === 1 ? 0 : 1_200_000, at))],
  ])('%s', (_, type, values) => expectRoundTrip(columnOf(type, values), values.length, fieldOf(type, false)));

  test('distinct decimals', async () => {
    const words = new Int32Array(4 * 70_000).map((_, at) => at - 9);
    const fields = [fieldOf('decimal(38, 20)')];
    const { bytes } = await built([batchWith(70_000, { kind: 'fixed', width: 4, words })], fields);
    const [{ columns }] = await groupsIn(bytes, fields);
    expect(columns.c.words.join() === words.join()).toBe(true);
  });

  test('longs, in two row groups', async () => {
    const numbers = new Float64Array(270_000).map((_, at) => (at % 1000 === 0 ? NaN : at * at));
    const fields = [fieldOf('long', false)];
    const { bytes } = encodeParquet(batchWith(numbers.length, integerColumn(numbers, 2)), fields);
    const groups = await groupsIn(bytes, fields);
    expect(groups.map(({ length }) => length)).toEqual([262_144, 7856]);
    const read = numbersOf(concatBatches(groups).columns.c);
    expect(read.findIndex((value, at) => !Object.is(value, numbers[at]))).toBe(-1);
  });
});

test('text and lists go on in a second row group', async () => {
  const length = 262_150;
  const offsets = new Int32Array(length + 1).map((_, at) => at >> 1);
  const codes = new Int32Array(length).map((_, at) => at % 3);
  const coded = { kind: 'dictionary', codes, values: ['a', 'b', 'c'] };
  const spelled = { kind: 'bytes', offsets, bytes: Buffer.alloc(length, 'abcdefg') };
  const batch = {
    length,
    columns: { symbol: coded, note: spelled, tags: { kind: 'list', offsets, items: coded } },
  };
  const fields = FIELDS.filter(({ name }) => name in batch.columns);
  const [, second] = await groupsIn(encodeParquet(batch, fields).bytes, fields);
  const lastRows = new Int32Array(6).map((_, at) => 262_144 + at);
  expect(rowsOf(second, fields)).toEqual(rowsOf(takeRows(batch, lastRows), fields));
});

test('text is read as a dictionary unless a row group had it spelled out', async () => {
  const fields = [fieldOf('string')];
  const coded = batchWith(2, dictionaryColumn(['a', 'b']));
  const spelled = batchWith(2, expandText(coded.columns.c));
  const kinds = async (...batches) =>
    (await groupsIn((await built(batches, fields)).bytes, fields)).map(({ columns }) => columns.c.kind);
  expect(await kinds(coded, coded)).toEqual(['dictionary', 'dictionary']);
  expect(await kinds(coded, spelled)).toEqual(['bytes', 'bytes']);
});

test('builders that take turns do not disturb each other, and count what they hold', async () => {
  const builders = [new ParquetFileBuilder(FIELDS), new ParquetFileBuilder(FIELDS)];
  await Promise.all([1, 2, 3, 4].map((id) => builders[id % 2].add(batchOf(rows([id, 10 * id]), FIELDS))));
  const [even, odd] = builders.map((builder) => builder.finish().bytes);
  expect(await rowsIn(even, FIELDS)).toEqual(rows([2, 20, 4, 40]));
  expect(await rowsIn(odd, FIELDS)).toEqual(rows([1, 10, 3, 30]));
  const footerBytes = 8 + Buffer.from(even).readInt32LE(even.length - 8);
  expect(builders[0]).toMatchObject({ rowCount: 4, sizeBytes: even.length - footerBytes });
  expect(even.buffer.byteLength).toBe(even.length);
});

test('a file may have no rows', async () => {
  expect(await rowsIn((await built([batchOf([], FIELDS)], FIELDS)).bytes, FIELDS)).toEqual([]);
});

const split = { kind: 'bytes', offsets: Int32Array.of(0, 1, 2), bytes: Buffer.from('é') };

test.each([
  ['The required column symbol has a null.', { symbol: columnOf('string', ['a', null]) }],
  ['The required column tags has a null.', { tags: columnOf(FIELDS[5].type, [[], null]) }],
  ['The required column tags.element has a null.', { tags: columnOf(FIELDS[5].type, [[], [null]]) }],
  ['price has a decimal with too many digits', { price: columnOf(FIELDS[3].type, [0n, 1n << 87n]) }],
  ['note has text that is not UTF-8', { note: bytesColumn([Buffer.of(255), Buffer.of()]) }],
  ['symbol has text that is not UTF-8', { symbol: split }],
  ['time is given as fixed values that do not fit', { time: integerColumn([1, 2], 1) }],
  ['does not have 2 rows of the column time', { time: integerColumn([1], 2) }],
])('a batch is refused, and the file goes on without it: %s', async (message, changes) => {
  const builder = new ParquetFileBuilder(FIELDS);
  const { columns } = batchOf(rows([1, 2]), FIELDS);
  expect(() => builder.add({ length: 2, columns: { ...columns, ...changes } })).toThrow(message);
  builder.add(batchOf([row(3)], FIELDS));
  expect(builder.finish()).toEqual(await built([batchOf([row(3)], FIELDS)], FIELDS));
});

test('pages are in zstd', async () => {
  const file = await parquet.ParquetFile.fromFile(
    new Blob([(await built([batchOf([row(1)], FIELDS)], FIELDS)).bytes]),
  );
  expect(file.metadata().rowGroup(0).column(0).compression()).toBe(parquet.Compression.ZSTD);
});

test('with no zstd at hand, a file is written in gzip after a warning', async () => {
  const warn = jest.spyOn(process, 'emitWarning').mockImplementation(() => undefined);
  const compression = builtInCompression({ gzipSync });
  expect(warn).toHaveBeenCalledWith(expect.stringContaining('gzip'));
  warn.mockRestore();
  const { bytes, metadata } = encodeRowGroup(
    batchOf(rows([1, 2]), FIELDS),
    FIELDS,
    MAGIC.length,
    compression,
  );
  const file = Buffer.concat([MAGIC, bytes, encodeFooter(FIELDS, [], [metadata], 2)]);
  expect(await rowsIn(file, FIELDS)).toEqual(rows([1, 2]));
});
