import fc from 'fast-check';
import { divideHalfUp, formatDecimal, parsePositiveDecimal, PRICE, QUANTITY } from './decimal';
import { DecimalCell } from './decimal-cell';

test.each([
  ['0.00000908', 9_080_000n],
  ['9.08e-06', 9_080_000n],
  ['1E+3', 10n ** 15n],
  ['+.5', 5n * 10n ** 11n],
  ['999999999999.999999999999', 10n ** 24n - 1n],
  ['1.0000000000000000000', 10n ** 12n],
  ['1000000000000', 'does-not-fit'],
  ['1e-13', 'does-not-fit'],
  ['1e999999999', 'does-not-fit'],
  ['0e5', 'not-positive'],
  ['-1', 'not-positive'],
  ['', 'missing'],
  ['.', 'malformed'],
  ['NaN', 'malformed'],
  ['1,5', 'malformed'],
])('the price %j reads as %s', (text, expected) => {
  expect(parsePositiveDecimal(text, PRICE)).toBe(expected);
});

test('what is printed reads back the same', () => {
  const property = fc.property(fc.bigInt({ min: 1n, max: 10n ** 28n - 1n }), (value) => {
    expect(parsePositiveDecimal(formatDecimal(value, 8), QUANTITY)).toBe(value);
  });
  fc.assert(property, { seed: 1 });
  expect([formatDecimal(0n, 8), formatDecimal(-150n, 2), formatDecimal(1200n, 0)]).toEqual([
    '0',
    '-1.5',
    '1200',
  ]);
});

test('reading bytes agrees with reading text', () => {
  const digits = fc.string({ unit: fc.constantFrom(...'0000123456789'), maxLength: 14 });
  const text = fc.oneof(
    fc.tuple(digits, digits).map((parts) => parts.join('.')),
    digits,
    fc.tuple(fc.nat(20_000_000), fc.nat(999_999_999)).map((parts) => parts.join('.')),
    fc.string({ unit: fc.constantFrom(...'019.e-+ x') }),
  );
  const property = fc.property(text, fc.constantFrom(PRICE, QUANTITY), (given, shape) => {
    const [fast, plain] = [new DecimalCell(shape), new DecimalCell(shape)];
    fast.readBytes(Buffer.from(`7${given}7`), 1, 1 + given.length);
    plain.readText(given);
    expect(fast.problem ?? [...fast.words]).toEqual(plain.problem ?? [...plain.words]);
  });
  fc.assert(property, { seed: 2, numRuns: 5000 });
});

test('a half rounds up', () => {
  expect([divideHalfUp(5n, 2n), divideHalfUp(7n, 3n), divideHalfUp(8n, 3n)]).toEqual([3n, 2n, 3n]);
});
