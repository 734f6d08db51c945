import { floorTo, MICROS_PER_DAY } from '@tickberg/schema';

/** Both ends are included. */
export interface TimeRange {
  readonly min: number;
  readonly max: number;
}

/** Finite, so that it can be rounded. */
export const ALL_TIME: TimeRange = { min: 0, max: 100_000 * MICROS_PER_DAY - 1 };

export function inWholePeriods({ min, max }: TimeRange, periodMicros: number): TimeRange {
  return { min: floorTo(min, periodMicros), max: floorTo(max, periodMicros) + periodMicros - 1 };
}

/** The same time as sorted ranges, of which none touches another. */
export function joinRanges(ranges: readonly TimeRange[]): TimeRange[] {
  const joined: TimeRange[] = [];
  for (const range of ranges.toSorted((a, b) => (a.min < b.min ? -1 : a.min > b.min ? 1 : 0))) {
    const last = joined.at(-1);
    if (last === undefined || range.min > last.max + 1) joined.push(range);
    else if (range.max > last.max) joined[joined.length - 1] = { min: last.min, max: range.max };
  }
  return joined;
}

/** The time that two ranges share, as a list of one or none. */
export function overlapOf(a: TimeRange, b: TimeRange): TimeRange[] {
  const [min, max] = [Math.max(a.min, b.min), Math.min(a.max, b.max)];
  return min <= max ? [{ min, max }] : [];
}

/** The `wanted` time, in whole periods, on the days that `held` touches, and cut into pieces no longer than given. */
export function piecesOf(
  wanted: readonly TimeRange[],
  held: readonly TimeRange[],
  periodMicros: number,
  pieceMicros: number,
): TimeRange[] {
  const widened = (ranges: readonly TimeRange[], unit: number): TimeRange[] =>
    joinRanges(
      ranges.flatMap((range) => overlapOf(range, ALL_TIME)).map((range) => inWholePeriods(range, unit)),
    );
  const days = widened(held, MICROS_PER_DAY);
  const pieces: TimeRange[] = [];
  for (const range of widened(wanted, periodMicros)) {
    for (const { min: start, max } of days.flatMap((each) => overlapOf(range, each)))
      for (let min = start; min <= max; min += pieceMicros)
        pieces.push({ min, max: Math.min(max, min + pieceMicros - 1) });
  }
  return pieces;
}
