import fc from 'fast-check';
import { compareScalars, decodeBound, encodeBound, shortenLowerBound, shortenUpperBound } from './bounds';

const DECIMAL = 'decimal(38, 8)';

test.each([
  [0n, '00'],
  [127n, '7f'],
  [128n, '0080'],
  [255n, '00ff'],
  [256n, '0100'],
  [-1n, 'ff'],
  [-128n, '80'],
  [-129n, 'ff7f'],
])('the decimal bound %s is the big-endian bytes %s', (value, hex) => {
  expect(encodeBound(DECIMAL, value).toString('hex')).toBe(hex);
});

test('a decimal bound comes back as it was, and has no byte to spare', () => {
  fc.assert(
    fc.property(fc.bigInt(-(10n ** 38n), 10n ** 38n), (value) => {
      const bytes = encodeBound(DECIMAL, value);
      expect(decodeBound(DECIMAL, bytes)).toBe(value);
      if (bytes.length > 1) expect(decodeBound(DECIMAL, bytes.subarray(1))).not.toBe(value);
    }),
    { seed: 1 },
  );
});

test('int and long bounds are little-endian', () => {
  expect(encodeBound('int', 258).toString('hex')).toBe('02010000');
  expect(encodeBound('date', -1).toString('hex')).toBe('ffffffff');
  expect(encodeBound('long', 258).toString('hex')).toBe('0201000000000000');
  expect(decodeBound('long', encodeBound('long', 2n ** 62n + 1n))).toBe(2n ** 62n + 1n);
});

test('a column promoted to long still has its int bounds read', () => {
  expect(decodeBound('long', encodeBound('int', -7))).toBe(-7);
});

test('text is ordered by its UTF-8 bytes', () => {
  expect(compareScalars('\uffff', '😀')).toBe(-1);
});

test('shortened string bounds still enclose the text, in whole characters', () => {
  const unit = fc.constantFrom('a', '\x7f', 'é', '\ud7ff', '\uffff', '😀', '\u{10ffff}');
  fc.assert(
    fc.property(fc.string({ unit, minLength: 8, maxLength: 24, size: 'max' }), (text) => {
      const [lower, upper = text] = [shortenLowerBound(text), shortenUpperBound(text)];
      expect(compareScalars(lower, text)).toBeLessThanOrEqual(0);
      expect(compareScalars(upper, text)).toBeGreaterThanOrEqual(0);
      for (const bound of [lower, upper]) {
        expect(Buffer.from(bound).toString()).toBe(bound);
        expect([...bound].length).toBeLessThanOrEqual(16);
      }
    }),
    { seed: 2, numRuns: 300 },
  );
});

test('an upper bound is rounded up, or left out when nothing short is greater', () => {
  expect(shortenUpperBound('BINANCE-6486989273')).toBe('BINANCE-64869893');
  expect(shortenUpperBound('\u{10ffff}'.repeat(17))).toBeUndefined();
});
