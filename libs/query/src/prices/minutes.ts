import { decimalAt, roughDecimalAt } from '@tickberg/iceberg';
import { floorTo, MICROS_PER_MINUTE } from '@tickberg/schema';
import type { Series } from './series';

/** Some trades of one market within one minute, summed up. */
export interface Minute {
  readonly firstMicros: number;
  readonly firstTurn: number;
  readonly lastMicros: number;
  readonly lastTurn: number;
  readonly lastPrice: bigint;
  /** The sum of each price times the microseconds until the next trade, up to the last. */
  readonly area: bigint;
  /** Rough prices. */
  readonly low: number;
  readonly high: number;
  readonly count: number;
}

export function minutesOf(series: Series): Minute[] {
  const { length, times } = series;
  const minutes: Minute[] = [];
  for (let start = 0, end = 0; start < length; start = end) {
    const nextMinute = floorTo(times[start], MICROS_PER_MINUTE) + MICROS_PER_MINUTE;
    while (end < length && times[end] < nextMinute) end++;
    minutes.push(minuteOf(series, start, end));
  }
  return minutes;
}

/** A minute is under 2^26 microseconds, so the sum for each 16 bits of the price is exact in a number. */
function minuteOf({ times, prices, turns }: Series, start: number, end: number): Minute {
  const limbs = new Float64Array(6);
  let [low, high] = [Infinity, 0];
  for (let row = start; row < end; row++) {
    const price = roughDecimalAt(prices, row);
    if (price < low) low = price;
    if (price > high) high = price;
    const heldMicros = row + 1 < end ? times[row + 1] - times[row] : 0;
    for (let word = 0; heldMicros > 0 && word < 3; word++) {
      limbs[2 * word] += (prices[4 * row + word] & 0xffff) * heldMicros;
      limbs[2 * word + 1] += (prices[4 * row + word] >>> 16) * heldMicros;
    }
  }
  return {
    firstMicros: times[start],
    firstTurn: turns[start],
    lastMicros: times[end - 1],
    lastTurn: turns[end - 1],
    lastPrice: decimalAt(prices, end - 1),
    area: limbs.reduceRight((sum, limb) => (sum << 16n) + BigInt(limb), 0n),
    low,
    high,
    count: end - start,
  };
}

/** Whether `a` ends with a later trade than `b` does. */
export function endsLater(a: Minute, b: Minute): boolean {
  return a.lastMicros > b.lastMicros || (a.lastMicros === b.lastMicros && a.lastTurn > b.lastTurn);
}

/** For minutes in the order of their first trades. Late trades can fall between those of another file. */
export function overlap(minutes: readonly Minute[]): boolean {
  return minutes.slice(1).some(({ firstMicros, firstTurn }, index) => {
    const { lastMicros, lastTurn } = minutes[index];
    return firstMicros < lastMicros || (firstMicros === lastMicros && firstTurn < lastTurn);
  });
}
