import { decimalAt } from '@tickberg/iceberg';
import fc from 'fast-check';
import { divideHalfUp } from './decimal';
import { addDecimal, compareDecimalRows, divideDecimal, setDecimal } from './decimal-words';

const LIMIT = 10n ** 38n;

/** In the second row, so that a wrong offset shows. */
function words(value) {
  const column = new Int32Array(8).fill(7);
  setDecimal(column, 1, value);
  return column;
}

/** Of every length, and often next to a power of two. */
const ofBits = (most) =>
  fc
    .bigInt({ min: 2n, max: most })
    .chain((bits) =>
      fc.oneof(fc.bigInt({ min: 1n, max: 2n ** bits }), fc.constantFrom(2n ** bits - 1n, 2n ** bits)),
    );
const signed = fc.tuple(ofBits(125n), fc.constantFrom(1n, 1n, -1n, 0n)).map(([size, sign]) => size * sign);

test('sums and comparisons of words equal those of bigints', () => {
  const property = fc.property(signed, signed, (a, b) => {
    const sum = words(a);
    addDecimal(sum, 1, words(b), 1);
    const order = a < b ? -1 : a > b ? 1 : 0;
    return decimalAt(sum, 1) === a + b && compareDecimalRows(words(a), 1, words(b), 1) === order;
  });
  fc.assert(property, { seed: 1, numRuns: 3000 });
});

test('a quotient of words equals that of bigints, at a half and on either side of it', () => {
  const property = fc.property(ofBits(66n), ofBits(56n), ofBits(56n), (quotient, divisor, any) =>
    [0n, divisor / 2n - 1n, divisor / 2n, divisor / 2n + 1n, divisor - 1n, any % divisor].every((rest) => {
      const dividend = quotient * divisor + rest;
      const result = words(-1n);
      divideDecimal(result, 1, words(dividend), words(divisor), 1);
      return decimalAt(result, 1) === divideHalfUp(dividend, divisor);
    }),
  );
  fc.assert(property, { seed: 1, numRuns: 5000 });
});

test('a value beyond 128 bits never wraps round to one that fits', () => {
  expect(decimalAt(words(2n ** 128n + 5n), 1)).toBeGreaterThan(LIMIT);
  const sum = words(LIMIT - 1n);
  for (const more of [LIMIT - 1n, LIMIT - 1n, LIMIT - 1n, 1n - LIMIT]) {
    addDecimal(sum, 1, words(more), 1);
    expect(decimalAt(sum, 1)).toBeGreaterThan(LIMIT);
  }
});
