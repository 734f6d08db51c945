import { brokenInvariant } from './candle-invariants';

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
  ['buy volume', { buyVolume: 11n }],
])('a wrong %s is named', (name, change) => {
  expect(brokenInvariant({ ...sound, ...change })).toMatch(`its ${name} is`);
});
