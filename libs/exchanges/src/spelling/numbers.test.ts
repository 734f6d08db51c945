import { formatDecimal, parsePositiveDecimal, QUANTITY } from '@tickberg/schema';
import fc from 'fast-check';
import { countOf, withDecimalPoint } from './numbers';

test('a decimal reads back from each way that Intl writes it', () => {
  const writers = Object.entries({ 'en-US': '.', 'de-CH': '.', 'de-DE': ',', 'fr-FR': ',' }).map(
    ([locale, mark]) => [new Intl.NumberFormat(locale, { maximumFractionDigits: 8 }), mark],
  );
  const property = fc.property(
    fc.bigInt({ min: 1n, max: 10n ** 28n - 1n }),
    fc.nat(27),
    fc.constantFrom(...writers),
    (large, cut, [writer, mark]) => {
      const value = large / 10n ** BigInt(cut) || 1n;
      return (
        parsePositiveDecimal(withDecimalPoint(writer.format(formatDecimal(value, 8)), mark), QUANTITY) ===
        value
      );
    },
  );
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test.each(['1.5', '12.34,5', '0.123', '1.234 567', '1,2,3', ',', 'e5', ''])(
  '%j is no number with a decimal comma',
  (text) => {
    expect(withDecimalPoint(text, ',')).toBeUndefined();
  },
);

test('any text that is a plain decimal keeps its value, as an amount and as a count', () => {
  const wide = { precision: 200, scale: 40 };
  let compared = 0;
  const property = fc.property(
    fc.string({ unit: fc.constantFrom(...'00119..e+-, '), maxLength: 9 }),
    (text) => {
      const value = parsePositiveDecimal(text, wide);
      const [plain, count] = [withDecimalPoint(text, '.'), countOf(text, {})];
      if (typeof value === 'string') return count === undefined || value !== 'malformed';
      compared++;
      return [plain, count?.digits ?? text].every((each) => parsePositiveDecimal(each, wide) === value);
    },
  );
  fc.assert(property, { seed: 2, numRuns: 3000 });
  expect(compared).toBeGreaterThan(200);
});
