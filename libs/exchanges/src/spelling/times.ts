import { parseEpochTime, parseIsoTime, type DateOrder, type Spelling } from '@tickberg/schema';
import { countOf, isRounded } from './numbers';
import { fixedOffsetMicros, offsetsAt } from './time-zone';

const UNSPOILED = 'Import the original file, or export it again with that column as text';

/** Why a time is not read, and what to do, each to follow the time itself in a message. */
export const TIME_PROBLEMS = {
  unreadable: 'cannot be read',
  order: 'does not show whether its day or its month comes first. Give --date-order dmy, mdy or ymd',
  zone: 'has no time zone. Give --timezone, such as --timezone UTC or --timezone Europe/Berlin',
  clockChange:
    'came twice or never in that time zone, as the clocks changed. Give --timezone as an offset, such as +01:00',
  rounded: `has been rounded, as by a spreadsheet. ${UNSPOILED}`,
  serial: `is a spreadsheet's count of days, which is rounded and has no time zone. ${UNSPOILED}`,
  coarse: `has no seconds, which a spreadsheet may have dropped. ${UNSPOILED}`,
} as const;
export type TimeProblem = keyof typeof TIME_PROBLEMS;

const MAX_LENGTH = 100;
const MONTHS = 'january february march april may june july august september october november december'.split(
  ' ',
);
const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +/i;
const DATE_AND_CLOCK =
  /^(.+?)(?:[T_]|,? +(?:at )?)(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d{1,18}))?)?\s?(?:([ap])m)? ?(\S*?)(?: UTC| \(.*\))?$/i;
/** As a count since 1970 it would be centuries away. */
const COMPACT = /^(20\d\d[01]\d[0-3]\d)T?(\d\d)(\d\d)(\d\d)(?:\.?(\d{3}(?:\d{3})?))?()(Z|[+-]\d{4}|)$/i;
const YEAR_FIRST = /^(\d{4})(?:([-/.])(\d\d?)\2(\d\d?)|(\d\d)(\d\d))$/;
const NUMBERS_ONLY = /^(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)$/;
const NAMED_MONTH = /^(?:(\d\d?)\.?[ -]([a-z]{3,9})|([a-z]{3,9})\.? (\d\d?)),?[ -](\d{4}|\d\d)$/i;

/** Microseconds, from a count since 1970 in any unit or a date and time in any usual spelling. */
export function readTime(text: string, spelling: Spelling): number | TimeProblem {
  if (text.length > MAX_LENGTH) return 'unreadable';
  // The commonest spelling. At this length it has its seconds.
  const iso = text.length >= 20 && text.endsWith('Z') ? parseIsoTime(text) : undefined;
  if (iso !== undefined) return iso;
  const compact = COMPACT.exec(text);
  const count = compact === null ? countOf(text, spelling) : undefined;
  if (count !== undefined) {
    if (isRounded(count, spelling)) return 'rounded';
    if (/^[3-7]\d{4}(\.|$)/.test(count.digits)) return 'serial';
    return YEAR_FIRST.test(count.digits) ? 'coarse' : (parseEpochTime(count.digits) ?? 'unreadable');
  }
  const spelled = text.replace(WEEKDAY, '');
  const match = compact ?? DATE_AND_CLOCK.exec(spelled);
  if (match === null) {
    // A spreadsheet shows a time that has a fraction as minutes and seconds alone.
    if (/^\d\d:\d\d[.,]\d$/.test(text)) return 'rounded';
    return isoDate(spelled, 'dmy') === undefined ? 'unreadable' : 'coarse';
  }
  const [, date, hour, minute, second, fraction = '0', half = '', zone] = match;
  if (second === undefined) return 'coarse';
  if (half !== '' && (Number(hour) < 1 || Number(hour) > 12)) return 'unreadable';
  // Nobody who writes the month first writes points.
  const order = spelling.dateOrder ?? (/^\d+\.\d+\.\d{4}$/.test(date) ? 'dmy' : undefined);
  if (order === undefined && NUMBERS_ONLY.test(date)) return 'order';
  const hours = half === '' ? hour : String((Number(hour) % 12) + (/p/i.test(half) ? 12 : 0));
  const shown = parseIsoTime(
    `${isoDate(date, order)}T${hours.padStart(2, '0')}:${minute}:${second}.${fraction}`,
  );
  return shown === undefined ? 'unreadable' : inUtc(shown, zone, spelling);
}

function inUtc(shownMicros: number, zone: string, { timezone }: Spelling): number | TimeProblem {
  if (zone !== '') {
    const offset = fixedOffsetMicros(zone);
    return offset === undefined ? 'unreadable' : shownMicros - offset;
  }
  if (timezone === undefined) return 'zone';
  const offsets = offsetsAt(timezone, shownMicros);
  return offsets.length === 1 ? shownMicros - offsets[0] : 'clockChange';
}

/** It may name a day that does not exist. */
function isoDate(date: string, order: DateOrder | undefined): string | undefined {
  const yearFirst = YEAR_FIRST.exec(date);
  if (yearFirst !== null)
    return joined(yearFirst[1], yearFirst[3] ?? yearFirst[5], yearFirst[4] ?? yearFirst[6]);
  const [, first, , second, third] = NUMBERS_ONLY.exec(date) ?? [];
  if (first !== undefined) {
    if (order === 'ymd') return joined(first, second, third);
    return order === 'mdy' ? joined(third, first, second) : joined(third, second, first);
  }
  const named = NAMED_MONTH.exec(date);
  if (named === null) return undefined;
  const name = (named[2] ?? named[3]).toLowerCase();
  return joined(
    named[5],
    String(1 + MONTHS.findIndex((month) => month.startsWith(name))),
    named[1] ?? named[4],
  );
}

function joined(year: string, month: string, day: string): string {
  return `${year.padStart(4, '20')}-${month.padStart(2, '0')}-${day.padStart(2, '0')}`;
}
