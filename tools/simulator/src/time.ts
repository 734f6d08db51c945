export const MINUTE_MS = 60_000;
export const HOUR_MS = 60 * MINUTE_MS;
export const DAY_MS = 24 * HOUR_MS;

/** The wall clock gives only milliseconds; the monotonic clock fills in the digits below. */
export function nowMicros(): number {
  return Date.now() * 1000 + Math.floor((performance.now() % 1) * 1000);
}

/** RFC 3339 with six decimals. */
export function isoMicros(micros: number): string {
  const toMillisecond = new Date(Math.floor(micros / 1000)).toISOString().slice(0, -1);
  return `${toMillisecond}${String(micros % 1000).padStart(3, '0')}Z`;
}

export function floorTo(value: number, step: number): number {
  return Math.floor(value / step) * step;
}
