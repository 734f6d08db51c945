import fc from 'fast-check';
import { columnOf, constantColumn } from './build';
import { valueAt } from './read';
import { stretchesOf } from './stretches';
import { takeColumn } from './take';

const LIST = { type: 'list', 'element-id': 1, element: 'string', 'element-required': true };
const KINDS = [
  ['int', fc.constantFrom(0, 7, -1, null)],
  ['long', fc.constantFrom(0, 2 ** 40, 2 ** 40 + 1, null)],
  ['decimal(38, 8)', fc.constantFrom(0n, 10n ** 30n, -1n, null)],
  ['string', fc.constantFrom('', 'a', null)],
  ['binary', fc.option(fc.uint8Array({ maxLength: 300, size: 'max' }).map((bytes) => Buffer.from(bytes)))],
  [LIST, fc.constantFrom([], ['a', 'b'], null)],
];
const valuesOf = (column, type, length) => Array.from({ length }, (_, row) => valueAt(column, type, row));

test.each(KINDS)('rows taken from a column of %j are its values, whether they vary or not', (type, value) => {
  const property = fc.property(
    fc.array(value, { minLength: 1 }),
    fc.boolean(),
    fc.array(fc.nat(), { maxLength: 30 }),
    (some, isConstant, picks) => {
      const values = isConstant ? some.map(() => some[0]) : some;
      const column = isConstant ? constantColumn(type, some[0], some.length) : columnOf(type, values);
      const rows = Int32Array.from(picks, (pick) => pick % values.length);
      expect(valuesOf(takeColumn(column, rows), type, rows.length)).toEqual(
        Array.from(rows, (row) => values[row]),
      );
    },
  );
  fc.assert(property, { seed: 1 });
});

test('stretches end wherever any of the columns changes', () => {
  const rows = fc.array(
    fc.tuple(fc.constantFrom(1, 1, 1, 2 ** 32 + 1, 2), fc.constantFrom('a', 'a', 'a', 'b')),
  );
  const property = fc.property(rows, (given) => {
    const columns = ['long', 'string'].map((type, at) =>
      columnOf(
        type,
        given.map((row) => row[at]),
      ),
    );
    const starts = [...given.keys()].filter((row) => String(given[row]) !== String(given[row - 1]));
    expect(stretchesOf(given.length, columns)).toEqual(
      starts.map((start, at) => [start, starts[at + 1] ?? given.length]),
    );
  });
  fc.assert(property, { seed: 1 });
});
