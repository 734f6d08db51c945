import { floorTo, MICROS_PER_DAY, MICROS_PER_MINUTE } from '@tickberg/schema';

const FIXED = /^(?:Z|UTC|GMT|(?:UTC|GMT)?([+-])(0?\d|1[0-4])(?::?([0-5]\d))?)$/i;
/** Clocks change on a quarter of an hour. */
const STEP_MICROS = 15 * MICROS_PER_MINUTE;

/** Of `Z`, `UTC`, `+02:00` or `GMT-5`. */
export function fixedOffsetMicros(zone: string): number | undefined {
  const match = FIXED.exec(zone);
  if (match === null) return undefined;
  const [, sign, hours = '0', minutes = '0'] = match;
  return (sign === '-' ? -1 : 1) * (60 * Number(hours) + Number(minutes)) * MICROS_PER_MINUTE;
}

/** An offset, or a place like `Europe/Berlin`. An abbreviation is neither: `CST` is three zones. */
export function isTimezone(zone: string): boolean {
  return fixedOffsetMicros(zone) !== undefined || clockOf(zone) !== undefined;
}

/** Rows come in order of time, and `Intl` is slow. */
let last = { zone: '', step: NaN, offsets: [] as number[] };

/** The offsets from UTC with which the zone's clocks showed this time: none or two around a change of the clocks. */
export function offsetsAt(zone: string, shownMicros: number): readonly number[] {
  const step = floorTo(shownMicros, STEP_MICROS);
  if (last.zone !== zone || last.step !== step) last = { zone, step, offsets: findOffsets(zone, step) };
  return last.offsets;
}

function findOffsets(zone: string, shownMicros: number): number[] {
  const fixed = fixedOffsetMicros(zone);
  if (fixed !== undefined) return [fixed];
  const clock = clockOf(zone);
  if (clock === undefined) return [];
  const offsetAt = (micros: number): number =>
    fixedOffsetMicros(clock.format(micros / 1000).replace(/^.*\s/, '')) ?? 0;
  const near = new Set([offsetAt(shownMicros - MICROS_PER_DAY), offsetAt(shownMicros + MICROS_PER_DAY)]);
  return [...near].filter((offset) => offsetAt(shownMicros - offset) === offset);
}

const clocks = new Map<string, Intl.DateTimeFormat>();

function clockOf(timeZone: string): Intl.DateTimeFormat | undefined {
  if (!timeZone.includes('/')) return undefined;
  try {
    const clock =
      clocks.get(timeZone) ?? new Intl.DateTimeFormat('en', { timeZone, timeZoneName: 'longOffset' });
    clocks.set(timeZone, clock);
    return clock;
  } catch {
    return undefined;
  }
}
