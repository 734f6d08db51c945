import { columnOf, decimalAt, wordsOf } from '@tickberg/iceberg';
import fc from 'fast-check';
import { blankSums, MAX_SUMMED_ROWS, sumAmounts, sumPlainly } from './sums';

const words = (values) => wordsOf(columnOf('decimal(38, 0)', values));

function summed(sum, amounts, start, end) {
  const sums = blankSums(2);
  sum(sums, 1, amounts, start, end);
  return [sums.volume, sums.buyVolume, sums.quoteVolume].map((column) => decimalAt(column, 1));
}

test('sums in limbs equal sums in bigints', () => {
  const rows = (bits) => {
    const amount = fc.bigInt({ min: 1n, max: 2n ** bits - 1n });
    return fc.array(fc.tuple(amount, amount, fc.nat(2)), { minLength: 2, maxLength: 40, size: 'max' });
  };
  const property = fc.property(fc.oneof(...[30n, 60n, 62n, 64n, 70n].map(rows)), (trades) => {
    const column = (index) => trades.map((trade) => trade[index]);
    const amounts = {
      prices: words(column(0)),
      quantities: words(column(1)),
      sides: Int32Array.from(column(2)),
      buySide: 1,
    };
    expect(summed(sumAmounts, amounts, 1, trades.length)).toEqual(
      summed(sumPlainly, amounts, 1, trades.length),
    );
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test('the most rows of large amounts are still summed exactly', () => {
  const [amount, rows] = [2n ** 53n - 1n, BigInt(MAX_SUMMED_ROWS)];
  const one = words([amount]);
  const all = new Int32Array(4 * MAX_SUMMED_ROWS).map((_, at) => one[at % 4]);
  const amounts = { prices: all, quantities: all, sides: new Int32Array(MAX_SUMMED_ROWS), buySide: 0 };
  expect(summed(sumAmounts, amounts, 0, MAX_SUMMED_ROWS)).toEqual([
    amount * rows,
    amount * rows,
    amount * amount * rows,
  ]);
});
