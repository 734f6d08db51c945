import { textAt } from '@tickberg/iceberg';
import fc from 'fast-check';
import { tradeIds } from './id-columns';

test('a trade id is the venue and the number as text', () => {
  const edges = fc.nat(15).chain((power) => fc.constantFrom(10 ** power - 1, 10 ** power));
  const property = fc.property(fc.array(fc.oneof(fc.maxSafeNat(), edges)), (numbers) => {
    const column = tradeIds({ length: numbers.length, tradeNumbers: numbers }, new Map(), 'KRAKEN');
    expect(numbers.map((_, row) => textAt(column, row))).toEqual(numbers.map((number) => `KRAKEN-${number}`));
  });
  fc.assert(property, { seed: 1 });
});
