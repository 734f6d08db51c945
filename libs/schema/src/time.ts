// Times are whole microseconds since 1970 in a number, which is exact until the year 2255.

export const MICROS_PER_SECOND = 1_000_000;
export const MICROS_PER_MINUTE = 60 * MICROS_PER_SECOND;
export const MICROS_PER_HOUR = 60 * MICROS_PER_MINUTE;
export const MICROS_PER_DAY = 24 * MICROS_PER_HOUR;

const ISO_TIME =
  /^(\d{4})-(\d\d)-(\d\d)(?:[T ](\d\d):(\d\d)(?::(\d\d)(?:[.,](\d{1,18}))?)?)? ?(?:Z|UTC|([+-])(\d\d)(?::?([0-5]\d))?)?$/i;
const EPOCH_TIME = /^(\d{1,20})(?:\.(\d{0,18}))?$/;
const TWO_DIGITS = Array.from({ length: 60 }, (_, number) => String(number).padStart(2, '0'));
const DURATION_UNITS: Readonly<Record<string, number>> = {
  ms: 1000,
  s: MICROS_PER_SECOND,
  m: MICROS_PER_MINUTE,
  h: MICROS_PER_HOUR,
  d: MICROS_PER_DAY,
  w: 7 * MICROS_PER_DAY,
  y: 365 * MICROS_PER_DAY,
};

export function floorTo(micros: number, widthMicros: number): number {
  const remainder = micros % widthMicros;
  return micros - (remainder < 0 ? remainder + widthMicros : remainder);
}

/** Days since 1970, as a date column holds them. */
export function dayOf(micros: number): number {
  return floorTo(micros, MICROS_PER_DAY) / MICROS_PER_DAY;
}

/** An ISO 8601 date or time, UTC unless it says otherwise. Digits past the microsecond are cut. */
export function parseIsoTime(text: string): number | undefined {
  const match = ISO_TIME.exec(text);
  if (match === null) return undefined;
  const part = (index: number): number => Number(match[index] ?? 0);
  const date = new Date(0);
  date.setUTCFullYear(part(1), part(2) - 1, part(3));
  if (date.getUTCMonth() !== part(2) - 1 || part(4) > 23 || part(5) > 59 || part(6) > 59 || part(9) > 23)
    return undefined;
  const offsetMinutes = (match[8] === '-' ? -1 : 1) * (part(9) * 60 + part(10));
  const seconds = part(4) * 3600 + (part(5) - offsetMinutes) * 60 + part(6);
  return (
    date.getTime() * 1000 + seconds * MICROS_PER_SECOND + Number((match[7] ?? '').padEnd(6, '0').slice(0, 6))
  );
}

/**
 * A count since 1970, perhaps with a fraction. `digitsToMicros` is 6 for seconds and -3 for nanoseconds;
 * without it the unit goes by magnitude.
 */
export function parseEpochTime(text: string, digitsToMicros?: number): number | undefined {
  const [, whole, fraction = ''] = EPOCH_TIME.exec(text) ?? [];
  if (whole === undefined) return undefined;
  const shift =
    digitsToMicros ?? (whole.length <= 11 ? 6 : whole.length <= 14 ? 3 : whole.length <= 17 ? 0 : -3);
  const length = whole.length + shift;
  return Number((whole + fraction).padEnd(length, '0').slice(0, Math.max(0, length)));
}

/** `500ms`, `5s`, `1.5h`, `7d`: in microseconds. */
export function parseDuration(text: string): number | undefined {
  const [, amount, unit] = /^(\d+(?:\.\d+)?) ?(ms|[smhdwy])$/.exec(text) ?? [];
  return unit === undefined ? undefined : Math.round(Number(amount) * DURATION_UNITS[unit]);
}

/** ISO 8601 in UTC, with microseconds when milliseconds would lose some. */
export function formatTime(micros: number): string {
  const inDay = ((micros % MICROS_PER_DAY) + MICROS_PER_DAY) % MICROS_PER_DAY;
  const seconds = Math.floor(inDay / MICROS_PER_SECOND);
  const fraction = inDay % MICROS_PER_SECOND;
  const clock = `${TWO_DIGITS[Math.floor(seconds / 3600)]}:${TWO_DIGITS[Math.floor(seconds / 60) % 60]}:${TWO_DIGITS[seconds % 60]}`;
  const digits =
    fraction % 1000 === 0 ? String(fraction / 1000).padStart(3, '0') : String(fraction).padStart(6, '0');
  return `${formatDay(Math.round((micros - inDay) / MICROS_PER_DAY))}T${clock}.${digits}Z`;
}

/** Times are mostly printed in order, and a `Date` is slow. */
let lastDay = { day: NaN, text: '' };

export function formatDay(day: number): string {
  if (day !== lastDay.day) lastDay = { day, text: new Date(day * 86_400_000).toISOString().split('T')[0] };
  return lastDay.text;
}
