import type { RecordContext } from '@tickberg/schema';
import { forEachDraft, type ParsedTrade } from '../collect';
import type { Format } from '../format';

// Only the file's order says which of the unnumbered trades of one time came first.

/** Whether each market's times mostly fall. */
export function areNewestFirst(trades: readonly ParsedTrade[]): boolean {
  const latest = new Map<string | undefined, number>();
  let trend = 0;
  for (const { symbol, timestampMicros } of trades) {
    trend += Math.sign(timestampMicros - (latest.get(symbol) ?? NaN)) || 0;
    latest.set(symbol, timestampMicros);
  }
  return trend < 0;
}

/** As the format's own cut, but before the trades of the last time, of which more may follow. */
export function cutBetweenTimes(
  format: Format,
  window: Buffer,
  context: RecordContext,
): ReturnType<Format['cut']> {
  const whole = format.cut(window, context);
  let last = { micros: NaN, start: whole.end };
  forEachDraft(
    format,
    window.subarray(0, whole.end),
    { ...context, line: 1 },
    '',
    ({ malformed, timestampMicros: micros }, { start }) => {
      if (malformed === undefined && !Number.isNaN(micros) && micros !== last.micros)
        last = { micros, start };
    },
  );
  return format.cut(window.subarray(0, last.start), context);
}
