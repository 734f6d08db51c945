import { DATE_ORDERS, formatTime, parseEpochTime, parseIsoTime } from '@tickberg/schema';
import fc from 'fast-check';
import { readTime, TIME_PROBLEMS } from './times';

const MICROS = Date.UTC(2024, 2, 14, 15, 0, 1) * 1000;

test.each([
  ['Thu Mar 14 2024 16:00:01 GMT+0100 (Central European Standard Time)', MICROS],
  ['2024-03-14 15:00:01 +0000 UTC', MICROS],
  ['14-MAR-24 3:00:01 PM', MICROS],
  ['March 14, 2024 at 12:00:01 AM', MICROS - 15 * 3600e6],
  ['2024/3/14 15:00:01,5', MICROS + 500_000],
  ['20240314150001123', MICROS + 123_000],
  ['20240314T150001Z', MICROS],
  ['2024-03-14 15:00:01 CST', 'unreadable'],
  ['2024-03-14 13:00:01 PM', 'unreadable'],
  ['31 Feb 2024 10:00:00', 'unreadable'],
  ['14 Mrz 2024 10:00:00', 'unreadable'],
  ['14/03/2024 15:00:01', 'order'],
  ['2024-03-14', 'coarse'],
  ['20240314', 'coarse'],
])('%s is %s', (text, expected) => {
  expect(readTime(text, { timezone: 'UTC' })).toBe(expected);
});

test('a time that a change of the clocks repeated or skipped is not guessed', () => {
  const times = ['10-27 01:59:59', '10-27 02:30:00', '10-27 03:00:00', '03-31 02:30:00'];
  expect(times.map((time) => readTime(`2024-${time}`, { timezone: 'Europe/Berlin' }))).toEqual([
    Date.UTC(2024, 9, 26, 23, 59, 59) * 1000,
    'clockChange',
    Date.UTC(2024, 9, 27, 2) * 1000,
    'clockChange',
  ]);
});

const anyMicros = fc.integer({ min: Date.UTC(2009, 0) * 1000, max: Date.UTC(2037, 0) * 1000 });

test("a time as a zone's clocks showed it reads back, by Intl's account", () => {
  const clocks = ['America/New_York', 'Europe/London', 'Australia/Lord_Howe', 'Asia/Kathmandu'].map(
    (timeZone) => [
      timeZone,
      new Intl.DateTimeFormat('en-GB', { timeZone, dateStyle: 'short', timeStyle: 'medium' }),
    ],
  );
  const property = fc.property(anyMicros, fc.constantFrom(...clocks), (micros, [timezone, clock]) => {
    const seconds = Math.floor(micros / 1e6);
    expect(readTime(clock.format(seconds * 1000), { timezone, dateOrder: 'dmy' })).toBe(seconds * 1e6);
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});

test('damaged text gives a time or a problem, and the same time as the strict parsers where both give one', () => {
  const whole = anyMicros.chain((micros) =>
    fc.constantFrom(
      formatTime(micros),
      formatTime(micros).replace('Z', '-03:30'),
      String(micros),
      String(micros / 1e6),
    ),
  );
  const edit = fc.tuple(fc.nat(32), fc.nat(2), fc.constantFrom('', ...'0129-+:.,/ TZe'));
  let compared = 0;
  const property = fc.property(
    whole,
    fc.array(edit, { maxLength: 2 }),
    fc.constantFrom(...DATE_ORDERS),
    (text, edits, dateOrder) => {
      const damaged = edits.reduce(
        (all, [at, cut, added]) => all.slice(0, at) + added + all.slice(at + cut),
        text,
      );
      const time = readTime(damaged, { timezone: 'UTC', dateOrder });
      if (typeof time === 'string') return time in TIME_PROBLEMS;
      // Fourteen or seventeen digits that start with 20 are a date and a time of day.
      const strict = /^20(\d{12}|\d{15})\b/.test(damaged)
        ? undefined
        : (parseIsoTime(damaged) ?? parseEpochTime(damaged));
      if (strict !== undefined) compared++;
      return Number.isInteger(time) && time === (strict ?? time);
    },
  );
  fc.assert(property, { seed: 2, numRuns: 3000 });
  expect(compared).toBeGreaterThan(1000);
});
