import { setDecimal } from '@tickberg/schema';
import fc from 'fast-check';
import { brokenInvariant, firstBrokenInvariant } from './candle-invariants';

const sound = {
  open: 2n,
  high: 4n,
  low: 1n,
  close: 3n,
  volume: 10n,
  quoteVolume: 25n,
  buyVolume: 10n,
  tradeCount: 4,
};

test('a sound candle breaks nothing', () => {
  expect(brokenInvariant(sound)).toBeUndefined();
});

test.each([
  ['open', { open: 5n }],
  ['close', { close: 0n }],
  ['vwap', { quoteVolume: 45n }],
  ['volume', { volume: 0n }],
  ['trade count', { tradeCount: 0 }],
  ['low', { low: 0n }],
  ['buy volume', { buyVolume: 11n }],
])('a wrong %s is named', (name, change) => {
  expect(brokenInvariant({ ...sound, ...change })).toMatch(`its ${name} is`);
});

test('the check of columns finds what the check of each candle does', () => {
  const amounts = Object.keys(sound).filter((name) => name !== 'tradeCount');
  const value = fc.oneof(fc.bigInt({ min: -2n, max: 50n }), fc.constantFrom(10n ** 38n, 10n ** 38n - 1n));
  const large = { ...sound, volume: 4n * 10n ** 37n, quoteVolume: 10n ** 38n - 1n };
  const candle = fc
    .tuple(fc.constantFrom(sound, large), fc.constantFrom(...amounts), value, fc.constantFrom(4, 4, 4, 1, 0))
    .map(([base, name, amount, tradeCount]) => ({ ...base, [name]: amount, tradeCount }));
  const property = fc.property(candle, (changed) => {
    const candles = [sound, changed];
    const columns = { length: 2, tradeCount: Float64Array.from(candles, ({ tradeCount }) => tradeCount) };
    for (const name of amounts) {
      columns[name] = new Int32Array(8);
      candles.forEach((each, row) => setDecimal(columns[name], row, each[name]));
    }
    const broken = brokenInvariant(changed);
    expect(firstBrokenInvariant(columns)).toEqual(broken && { row: 1, broken });
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
});
