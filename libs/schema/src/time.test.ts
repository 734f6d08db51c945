import fc from 'fast-check';
import { formatTime, parseDuration, parseEpochTime, parseIsoTime } from './time';

const MICROS = 1_709_251_200_123_456;

test.each([
  ['2024-03-01T00:00:00.123456Z', MICROS],
  ['2024-03-01 00:00:00.123456789', MICROS],
  ['2024-02-29T18:30:00.123456-05:30', MICROS],
  ['2024-03-01', 1_709_251_200_000_000],
  ['2023-02-29', undefined],
  ['2024-03-01T24:00', undefined],
  ['01/03/2024', undefined],
])('the ISO time %s is %s', (text, micros) => {
  expect(parseIsoTime(text)).toBe(micros);
});

test.each(['1709251200.1234567', '1709251200123.456', '1709251200123456', '1709251200123456999'])(
  'the unit of %s goes by its magnitude, and no digit is rounded',
  (text) => expect(parseEpochTime(text)).toBe(MICROS),
);

test('microseconds are printed when there are any', () => {
  expect([formatTime(MICROS), formatTime(MICROS - 456)]).toEqual([
    '2024-03-01T00:00:00.123456Z',
    '2024-03-01T00:00:00.123Z',
  ]);
});

test('a duration needs its unit', () => {
  expect(['250ms', '1.5h', '7d', '5', '-1s'].map(parseDuration)).toEqual([
    250e3,
    54e8,
    6048e8,
    undefined,
    undefined,
  ]);
});

test('a time is printed as Date prints it, with any microseconds after', () => {
  fc.assert(
    fc.property(
      fc.integer({ min: -9e12, max: 9e12 }),
      fc.oneof(fc.constant(0), fc.nat(999)),
      (millis, micros) => {
        const rest = micros === 0 ? '' : String(micros).padStart(3, '0');
        expect(formatTime(millis * 1000 + micros)).toBe(
          new Date(millis).toISOString().replace('Z', `${rest}Z`),
        );
      },
    ),
    { seed: 1, numRuns: 300 },
  );
});
