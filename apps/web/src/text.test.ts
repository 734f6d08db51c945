import { amountText, durationText, sizeText, venueText } from './text';

test('an amount keeps every digit', () => {
  expect(amountText('0.00000908')).toBe('0.00000908');
  expect(amountText('123456789012345678901.12345678')).toBe('123,456,789,012,345,678,901.12345678');
  expect(amountText('-1234.5', 3)).toBe('-1,234.500');
  expect(amountText('64000', 2)).toBe('64,000.00');
});

test('durations, sizes and venues take a fitting form', () => {
  expect([400, 45_000, 600_000, 36e6, 864e7].map(durationText)).toEqual([
    '0.4 s',
    '45 s',
    '10 min',
    '10 h',
    '100 d',
  ]);
  expect([0, 999, 1500, 64e6].map(sizeText)).toEqual(['0 B', '999 B', '1.5 kB', '64 MB']);
  expect(venueText('BINANCE_FUTURES')).toBe('Binance Futures');
});
