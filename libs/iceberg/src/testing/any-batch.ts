import fc from 'fast-check';
import { columnOf } from '../columns/build';
import { mapColumns, type Batch, type Column } from '../columns/column';
import { expandText } from '../columns/concat';
import { isList, toLong, type Field, type FieldType, type PrimitiveType, type Value } from '../spec/schema';

const LONG = fc.oneof(
  fc.constantFrom(-(2n ** 63n), 2n ** 63n - 1n, 0n, -1n, 2n ** 31n, 2n ** 32n - 1n, 2n ** 32n),
  fc.tuple(fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n), fc.bigInt(0n, 63n)).map(([bits, shift]) => bits >> shift),
);
const INT = fc.oneof(fc.constantFrom(-(2 ** 31), 2 ** 31 - 1), fc.integer(), fc.nat(300));
const TEXT = fc
  .tuple(
    fc.constantFrom('', 'BINANCE-', 'é😀'.repeat(40), '\u{10ffff}'.repeat(70)),
    fc.oneof(
      fc.string({ unit: 'binary', maxLength: 4 }),
      fc.string({ unit: fc.constantFrom('a', 'b', '\0') }),
    ),
  )
  .map((parts) => parts.join(''));

function decimals(digits: bigint): fc.Arbitrary<bigint> {
  const most = 10n ** digits - 1n;
  return fc.oneof(fc.constantFrom(most, -most), fc.bigInt(-most, most), fc.bigInt(-9n, 9n));
}

const VALUES: Readonly<Record<PrimitiveType, fc.Arbitrary<Value>>> = {
  boolean: fc.boolean(),
  int: INT,
  long: LONG.map(toLong),
  float: fc.float(),
  double: fc.double(),
  date: fc.integer({ min: -700_000, max: 2_900_000 }),
  timestamp: fc.maxSafeInteger(),
  timestamptz: fc.maxSafeInteger(),
  string: TEXT,
  binary: fc.uint8Array().map((bytes) => Buffer.from(bytes)),
  'decimal(9, 2)': decimals(9n),
  'decimal(18, 8)': decimals(18n),
  'decimal(19, 0)': decimals(19n),
  'decimal(24, 12)': decimals(24n),
  'decimal(28, 8)': decimals(28n),
  'decimal(30, 8)': decimals(30n),
  'decimal(38, 20)': decimals(38n),
};

/** Every type, required and optional, and lists with each mix of the two. */
export const EVERY_FIELD: readonly Field[] = [true, false]
  .flatMap((required) => [
    ...Object.keys(VALUES).map((type) => ({ required, type: type as FieldType })),
    { required, type: listOf('string', true) },
    { required, type: listOf(required ? 'long' : 'string', false) },
  ])
  .map(({ required, type }, index) => ({
    id: index + 1,
    name: `c${index + 1}`,
    required,
    type: isList(type) ? { ...type, 'element-id': 101 + index } : type,
  }));

function listOf(element: PrimitiveType, required: boolean): FieldType {
  return { type: 'list', 'element-id': 0, element, 'element-required': required };
}

/** Mostly at the edges of bit-packed groups, miniblocks and blocks. */
const LENGTH = fc.oneof(
  fc.constantFrom(1, 2, 7, 8, 9, 32, 33, 34, 128, 129, 130, 257),
  fc.integer({ min: 1, max: 300 }),
);

/** A batch of one or more rows, whose columns are constant, in runs or varied, with text of either kind. */
export function anyBatch(fields: readonly Field[]): fc.Arbitrary<Batch> {
  return LENGTH.chain((length) =>
    fc
      .record(Object.fromEntries(fields.map((field) => [field.name, anyColumn(field, length)])))
      .map((columns) => ({ length, columns })),
  );
}

function anyColumn({ type, required }: Field, length: number): fc.Arbitrary<Column> {
  const runs = fc.array(fc.tuple(anyValue(type, required), fc.constantFrom(1, 1, 1, 2, 9, 60)), {
    minLength: 1,
    maxLength: 40,
  });
  return fc.tuple(runs, fc.boolean()).map(([someRuns, isSpelled]) => {
    const cycle = someRuns.flatMap(([value, count]) => new Array<Value>(count).fill(value));
    const values = Array.from({ length }, (_, row) => cycle[row % cycle.length]);
    return isSpelled ? spelledOut(columnOf(type, values)) : columnOf(type, values);
  });
}

function anyValue(type: FieldType, required: boolean): fc.Arbitrary<Value> {
  const value = isList(type)
    ? fc.array(anyValue(type.element, type['element-required']), { maxLength: 3 })
    : VALUES[type];
  return required ? value : fc.option(value, { freq: 3 });
}

function spelledOut(column: Column): Column {
  if (column.kind === 'list') return { ...column, items: spelledOut(column.items) };
  return column.kind === 'dictionary' ? expandText(column) : column;
}

/** The same rows, in arrays that start part-way into their buffers and with dictionary values that no row uses. */
export function displaced(batch: Batch): Batch {
  return mapColumns(batch, batch.length, displacedColumn);
}

function displacedColumn(column: Column): Column {
  const words = (some: Int32Array): Int32Array => Int32Array.from([7, ...some, 7]).subarray(1, -1);
  const bytes = (some: Uint8Array): Uint8Array =>
    Buffer.concat([Buffer.of(1), some, Buffer.of(1)]).subarray(1, -1);
  const nulls = column.nulls && bytes(column.nulls);
  switch (column.kind) {
    case 'fixed':
      return { ...column, words: words(column.words), nulls };
    case 'dictionary':
      return {
        ...column,
        codes: words(column.codes.map((code) => code + 1)),
        values: ['~', ...column.values],
        nulls,
      };
    case 'bytes': {
      const offsets = words(column.offsets.map((offset) => offset + 2));
      return { ...column, offsets, bytes: bytes(Buffer.concat([Buffer.of(255, 255), column.bytes])), nulls };
    }
    case 'list':
      return { ...column, offsets: words(column.offsets), items: displacedColumn(column.items), nulls };
  }
}
