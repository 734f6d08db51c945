import fc from 'fast-check';
import { ZScore } from './z-score';

const scoreOf = (value, sample) =>
  new ZScore(
    value,
    BigInt(sample.length),
    sample.reduce((a, b) => a + b),
    sample.reduce((sum, each) => sum + each * each, 0n),
  );

test('the deviation is the nearest whole number to the true one, at any size', () => {
  const sample = fc.array(fc.oneof(fc.bigInt(0n, 9n), fc.bigInt(0n, 10n ** 38n)), {
    minLength: 2,
    maxLength: 60,
  });
  const property = fc.property(sample, (values) => {
    const count = BigInt(values.length);
    const sum = values.reduce((a, b) => a + b);
    const scatter = values.reduce((total, each) => total + (count * each - sum) ** 2n, 0n);
    const unit = count * count * (count - 1n);
    const deviation = scoreOf(0n, values).deviation();
    expect(deviation === 0n || (2n * deviation - 1n) ** 2n * unit <= 4n * scatter).toBe(true);
    expect((2n * deviation + 1n) ** 2n * unit > 4n * scatter).toBe(true);
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});

test('a score too large for its column is the largest that fits', () => {
  expect(scoreOf(10n ** 37n, [0n, 1n]).score()).toBe(10n ** 38n - 1n);
});
