import type { Properties, Table } from '@tickberg/iceberg';

/** A run that began further ahead than this was timed by a wrong clock, and must not put off the next for years. */
const CLOCK_SKEW_MS = 3_600_000;

/** A schedule's newest complete run, kept as a table property. */
export interface LastRun {
  readonly expression: string;
  readonly startedMs: number;
  /** When the one after it is due. */
  readonly nextMs: number;
}

/** The name of a candle timeframe's schedule. */
export function candleRunName(timeframe: string): string {
  return `ohlcv ${timeframe}`;
}

export function lastRunIn(table: Table, name: string): LastRun | undefined {
  const text = table.property(keyOf(name));
  return text === undefined ? undefined : (JSON.parse(text) as LastRun);
}

export function lastRunState(name: string, run: LastRun): Properties {
  return { [keyOf(name)]: JSON.stringify(run) };
}

/** A schedule that is new or has been changed is due at once. */
export function dueMs(last: LastRun | undefined, expression: string, nowMs: number): number {
  return last?.expression === expression && last.startedMs < nowMs + CLOCK_SKEW_MS ? last.nextMs : 0;
}

function keyOf(name: string): string {
  return `tickberg.schedule.${name.replaceAll(' ', '.')}`;
}
