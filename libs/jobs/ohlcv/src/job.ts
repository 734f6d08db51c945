import type { Lakehouse } from '@tickberg/lakehouse';
import {
  CAUGHT_UP,
  oneAtATime,
  restartsIn,
  type Job,
  type JobContext,
  type Settings,
} from '@tickberg/runtime';
import { MICROS_PER_MINUTE, TickbergError, TIMEFRAMES } from '@tickberg/schema';
import { GoldMinutes } from './gold-minutes';
import { rebuild } from './rebuild';
import { asScheduled, upTo } from './timeframes';
import { trinoMinutes } from './trino-minutes';

/** Gold to the four candle tables. A window that new trades touch is worked out whole, never added to. */
export function ohlcvJob(lakehouse: Lakehouse, settings: Settings, context?: JobContext): Job {
  const minutes = new GoldMinutes(restartsIn(settings));
  const { once, from, to, lookbackMinutes, timeframe, engine } = context?.flags ?? {};
  const widest = TIMEFRAMES.find(({ name }) => name === timeframe) ?? TIMEFRAMES[TIMEFRAMES.length - 1];
  const catchUp = upTo(lakehouse, minutes, widest);
  if (context === undefined) return catchUp;
  if (lookbackMinutes !== undefined) {
    const nowMicros = lakehouse.nowMicros();
    const flags = {
      ...context.flags,
      from: nowMicros - lookbackMinutes * MICROS_PER_MINUTE,
      to: nowMicros + 1,
    };
    // It catches up first, so that a pause longer than the look-back leaves no hole.
    const jobs = [catchUp, rebuildJob(lakehouse, settings, minutes, { ...context, flags })];
    return { ...oneAtATime(jobs), isFinite: true };
  }
  if ([from, to, engine].some((flag) => flag !== undefined))
    return rebuildJob(lakehouse, settings, minutes, context);
  if (once === true || timeframe !== undefined) return { ...catchUp, isFinite: true };
  return asScheduled(lakehouse, minutes, settings, context);
}

function rebuildJob(
  lakehouse: Lakehouse,
  settings: Settings,
  minutes: GoldMinutes,
  { flags, log, signal }: JobContext,
): Job {
  const { from, to, timeframe, engine } = flags;
  if (from === undefined || to === undefined || from >= to) {
    throw new TickbergError(
      'usage',
      'To rebuild candles, give --from and a later --to, or --lookback-minutes.',
    );
  }
  return {
    isFinite: true,
    async step() {
      const changed = await rebuild(lakehouse, minutes, {
        ranges: [{ min: from, max: to - 1 }],
        timeframes: TIMEFRAMES.filter(({ name }) => name === (timeframe ?? name)),
        minutesIn: engine === 'trino' ? trinoMinutes(settings) : undefined,
        onChunk: (through) => {
          if (signal.aborted)
            throw new TickbergError('input', `Stopped. The candles are rebuilt up to ${through}.`);
          log.info({ through }, 'rebuilding');
        },
      });
      log.info({ changed }, 'rebuilt the candles');
      return CAUGHT_UP;
    },
  };
}
