import { columnOf, wordsOf } from '@tickberg/iceberg';
import fc from 'fast-check';
import { MAX_SUMMED_ROWS, sumAmounts, sumPlainly } from './sums';

const words = (values) => wordsOf(columnOf('decimal(38, 0)', values));

test('sums in limbs equal sums in bigints', () => {
  const rows = (bits) => {
    const amount = fc.bigInt({ min: 1n, max: 2n ** bits - 1n });
    return fc.array(fc.tuple(amount, amount, fc.nat(1)), { minLength: 9, maxLength: 40 });
  };
  const property = fc.property(fc.oneof(rows(64n), rows(30n), rows(70n)), (trades) => {
    const column = (index) => trades.map((trade) => trade[index]);
    const amounts = {
      prices: words(column(0)),
      quantities: words(column(1)),
      isBuy: Uint8Array.from(column(2)),
    };
    expect(sumAmounts(amounts, 1, trades.length)).toEqual(sumPlainly(amounts, 1, trades.length));
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test('the most rows of the largest amounts are still summed exactly', () => {
  const largest = new Int32Array(4 * MAX_SUMMED_ROWS).map((_, at) => (at % 4 < 2 ? -1 : 0));
  const { quoteVolume } = sumAmounts(
    { prices: largest, quantities: largest, isBuy: new Uint8Array(MAX_SUMMED_ROWS) },
    0,
    MAX_SUMMED_ROWS,
  );
  expect(quoteVolume).toBe((2n ** 64n - 1n) ** 2n * BigInt(MAX_SUMMED_ROWS));
});
