import type { Lakehouse } from '@tickberg/lakehouse';
import {
  candleRunName,
  candleSchedule,
  inTurn,
  oneAtATime,
  onSchedule,
  type Job,
  type JobContext,
  type Settings,
} from '@tickberg/runtime';
import { TIMEFRAMES, type Timeframe } from '@tickberg/schema';
import { advance } from './advance';
import type { GoldMinutes } from './gold-minutes';

/** Brings a timeframe up to date with gold, and so first the narrower ones that it is rolled up from. */
export function upTo(lakehouse: Lakehouse, minutes: GoldMinutes, widest: Timeframe): Job {
  const timeframes = TIMEFRAMES.filter(({ widthMicros }) => widthMicros <= widest.widthMicros);
  return { step: () => inTurn(timeframes, (each) => advance(lakehouse, minutes, each, narrowerThan(each))) };
}

/** Each timeframe as a batch on its schedule, or at every step if it has none. */
export function asScheduled(
  lakehouse: Lakehouse,
  minutes: GoldMinutes,
  settings: Settings,
  { log, wake }: JobContext,
): Job {
  const batches: Job[] = [];
  const triggered: Job[] = [];
  for (const timeframe of TIMEFRAMES) {
    const expression = candleSchedule(settings, timeframe.name);
    if (expression === undefined) {
      const narrower = narrowerThan(timeframe);
      const isWaiting = narrower !== undefined && candleSchedule(settings, narrower.name) !== undefined;
      triggered.push({ step: () => advance(lakehouse, minutes, timeframe, narrower, isWaiting) });
    } else {
      // One lock for them all, since a batch writes the narrower tables too.
      const names = { name: candleRunName(timeframe.name), lock: 'ohlcv' };
      const options = { ...names, expression, table: timeframe.table, settings, log, wake };
      batches.push(onSchedule(lakehouse, options, () => upTo(lakehouse, minutes, timeframe)));
    }
  }
  const batch = oneAtATime(batches);
  return { ...batch, step: () => inTurn([batch, ...triggered], (job) => job.step()) };
}

function narrowerThan(timeframe: Timeframe): Timeframe | undefined {
  return TIMEFRAMES.findLast(({ widthMicros }) => widthMicros < timeframe.widthMicros);
}
