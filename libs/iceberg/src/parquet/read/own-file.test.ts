import fc from 'fast-check';
import { batchOf, bytesColumn, integerColumn } from '../../columns/build';
import { concatBatches } from '../../columns/concat';
import { bytesAt, numbersOf, rowsOf } from '../../columns/read';
import { overlapsAny } from '../../scan/filter';
import { isList } from '../../spec/schema';
import { anyBatch, EVERY_FIELD } from '../../testing/any-batch';
import { referenceParquet } from '../../testing/reference-parquet';
import { FIELDS, row } from '../../testing/sample';
import { parquetCodec } from '../codec';
import { decodeParquet } from '../decode';
import { ParquetFileBuilder } from '../file-builder';
import { sourceOver } from '../source';
import { openOwnFile } from './own-file';

const GENERAL_ONLY = /^(boolean|float|double|decimal\((9|18),)/;
const OWN_FIELDS = EVERY_FIELD.filter(({ type }) => isList(type) || !GENERAL_ONLY.test(type));

async function built(batches, fields) {
  const builder = new ParquetFileBuilder(fields);
  for (const batch of batches) builder.add(batch);
  return builder.finish().bytes;
}

async function all(batches) {
  const found = [];
  for await (const batch of await batches) found.push(batch);
  return found;
}

const open = (bytes, fields, conditions) => openOwnFile(sourceOver(bytes), fields, 'x.parquet', conditions);
const rowsIn = (batches, fields) => batches.flatMap((batch) => rowsOf(batch, fields));
/** Quicker than Jest's deep equality. */
const textOf = (rows) =>
  rows.map((each) => JSON.stringify(each, (_, value) => (typeof value === 'bigint' ? `${value}n` : value)));

test('it reads what parquet-wasm reads', async () => {
  await fc.assert(
    fc.asyncProperty(fc.array(anyBatch(OWN_FIELDS), { minLength: 1, maxLength: 2 }), async (batches) => {
      const bytes = await built(batches, OWN_FIELDS);
      const expected = rowsIn(await all(decodeParquet(bytes, OWN_FIELDS, 'x.parquet')), OWN_FIELDS);
      expect(textOf(rowsIn(await all(open(bytes, OWN_FIELDS)), OWN_FIELDS))).toEqual(textOf(expected));
    }),
    { seed: 1, numRuns: 12, endOnFailure: true },
  );
});

test('conditions give the rows that pass when each is tested', async () => {
  const anyCase = fc
    .shuffledSubarray(OWN_FIELDS, { minLength: 3, maxLength: 3 })
    .chain((fields) =>
      fc.tuple(
        fc.constant(fields),
        fc.array(anyBatch(fields), { minLength: 1, maxLength: 3 }),
        fc.array(fc.nat(), { minLength: 4, maxLength: 4 }),
      ),
    );
  await fc.assert(
    fc.asyncProperty(anyCase, async ([fields, batches, picks]) => {
      const rows = rowsIn(batches, fields);
      const conditions = fields.slice(0, 2).flatMap((field, index) => {
        const [min, max] = [0, 2].map((at) => rows[picks[index + at] % rows.length][field.name] ?? undefined);
        const ranges = [
          [{ min }],
          [{ max }],
          [{ min, max }],
          [
            { min, max: min },
            { min: max, max },
          ],
        ][picks[index] % 4];
        return isList(field.type) ? [] : [{ field, ranges }];
      });
      const wanted = fields.slice(1);
      const passes = (each) =>
        conditions.every(
          ({ field: { name }, ranges }) => each[name] !== null && overlapsAny(ranges, each[name], each[name]),
        );
      const expected = rows
        .filter(passes)
        .map((each) => Object.fromEntries(wanted.map(({ name }) => [name, each[name]])));
      const found = await all(open(await built(batches, fields), wanted, conditions));
      expect(textOf(rowsIn(found.length > 0 ? [concatBatches(found)] : [], fields))).toEqual(
        textOf(expected),
      );
    }),
    { seed: 2, numRuns: 80, endOnFailure: true },
  );
});

test('columns of several pages, with nulls, come back whole', async () => {
  const length = 160_000;
  const numbers = Float64Array.from({ length }, (_, at) => (at % 7 === 3 ? NaN : at * at));
  const texts = Array.from({ length: 2000 }, (_, at) => Buffer.from(`${at >> 2}`.repeat(400) + at));
  const read = async (type, c, count) => {
    const fields = [{ id: 1, name: 'c', required: false, type }];
    return (await all(open(await built([{ length: count, columns: { c } }], fields), fields)))[0].columns.c;
  };
  const longs = numbersOf(await read('long', integerColumn(numbers, 2), length));
  expect(numbers.findIndex((value, at) => !Object.is(value, longs[at]))).toBe(-1);
  for (const type of ['string', 'binary']) {
    const column = await read(type, bytesColumn(texts), texts.length);
    expect(texts.findIndex((text, at) => !text.equals(bytesAt(column, at)))).toBe(-1);
  }
});

test('a row group that its statistics rule out is not fetched', async () => {
  const bytes = await built(
    [1, 2, 3].map((id) => batchOf([row(id)], FIELDS)),
    FIELDS,
  );
  const readsFor = async (conditions) => {
    const source = sourceOver(bytes);
    let reads = 0;
    const read = (start, end) => (reads++, source.read(start, end));
    await all(openOwnFile({ ...source, read }, FIELDS, 'x.parquet', conditions));
    return reads;
  };
  expect(await readsFor([{ field: FIELDS[0], ranges: [{ min: 2, max: 2 }] }])).toBe((await readsFor([])) - 2);
});

test("other writers' files and other types are left to parquet-wasm", async () => {
  const rows = [row(1, { note: 'tickberg version 1' }), row(2)];
  const foreign = referenceParquet(batchOf(rows, FIELDS), FIELDS);
  expect(await open(foreign, FIELDS)).toBeUndefined();
  const conditions = [{ field: FIELDS[0], ranges: [{ max: 1 }] }];
  const found = await all(parquetCodec.decode(sourceOver(foreign), FIELDS, 'x.parquet', conditions));
  expect(rowsIn(found, FIELDS)).toEqual([rows[0]]);

  const field = { id: 1, name: 'n', required: true, type: 'int' };
  const bytes = await built([batchOf([{ n: 1 }], [field])], [field]);
  expect(await open(bytes, [{ ...field, type: 'long' }])).toBeUndefined();
});

test('a file with any byte changed is corrupt, or gives as many rows as before', async () => {
  const rows = Array.from({ length: 40 }, (_, id) =>
    row(id, { note: id % 3 ? `n${id}` : null, tags: id % 2 ? ['a', 'b'] : [] }),
  );
  const bytes = await built([batchOf(rows, FIELDS)], FIELDS);
  const outcomes = new Set();
  for (let at = 0; at < bytes.length; at++) {
    const changed = Buffer.from(bytes);
    changed[at] ^= [0xff, 0x01, 0x80, 0x10][at % 4];
    const outcome = await open(changed, FIELDS)
      .then(async (batches) =>
        batches === undefined ? 'not ours' : rowsIn(await all(batches), FIELDS).length,
      )
      .catch((error) => error.kind ?? error);
    outcomes.add(outcome);
  }
  expect(outcomes).toEqual(new Set(['corrupt', 'not ours', rows.length]));
});
