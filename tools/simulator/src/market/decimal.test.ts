import { decimalText, withoutTrailingZeros } from './decimal';

test.each([
  [1, 8, 8, '0.00000001'],
  [6400012, 2, 8, '64000.12000000'],
  [6400012, 2, 1, '64000.12'],
  [12, 0, 0, '12'],
  [12, 0, 1, '12.0'],
  [10n ** 25n, 8, 8, '100000000000000000.00000000'],
])('writes %s with %s decimals and %s places as %s', (units, decimals, places, text) => {
  expect(decimalText(units, decimals, places)).toBe(text);
});

test('trims only the zeros after the point', () => {
  expect(['100.00', '100', '0.0100', '10.5'].map(withoutTrailingZeros)).toEqual([
    '100',
    '100',
    '0.01',
    '10.5',
  ]);
});
