import type { Alert, Gap } from '../api/rows';

/** A long gap shows as this many empty windows, so that the candles on both sides stay in view. */
const MAX_GAP_WINDOWS = 30;

/** The starts, in seconds, of the windows that a gap touches, among those from `firstStart` on. */
export function gapWindows(gaps: readonly Gap[], firstStart: number, widthSeconds: number): Set<number> {
  const starts = new Set<number>();
  for (const gap of gaps) {
    const [from, to] = [gap.from_timestamp, gap.to_timestamp].map((time) =>
      windowOf(time, firstStart, widthSeconds),
    );
    const first = Math.max(firstStart, Math.min(from, to));
    const last = Math.max(from, to);
    for (let count = 0; count < MAX_GAP_WINDOWS && first + count * widthSeconds <= last; count++)
      starts.add(first + count * widthSeconds);
    if (last >= firstStart) starts.add(last);
  }
  return starts;
}

export interface WhaleMark {
  readonly start: number;
  readonly side: string;
  count: number;
}

/** One for each window and side, oldest first. */
export function whaleMarks(alerts: readonly Alert[], firstStart: number, widthSeconds: number): WhaleMark[] {
  const marks = new Map<string, WhaleMark>();
  for (const alert of alerts) {
    const start = windowOf(alert.event_time, firstStart, widthSeconds);
    if (alert.alert_type !== 'whale' || alert.status !== 'active' || start < firstStart) continue;
    const { side } = JSON.parse(alert.details) as { side: string };
    const mark = marks.get(`${start} ${side}`) ?? { start, side, count: 0 };
    marks.set(`${start} ${side}`, mark);
    mark.count++;
  }
  return [...marks.values()];
}

function windowOf(time: string, firstStart: number, widthSeconds: number): number {
  return firstStart + Math.floor((Date.parse(time) / 1000 - firstStart) / widthSeconds) * widthSeconds;
}
