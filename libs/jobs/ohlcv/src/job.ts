import type { Lakehouse } from '@tickberg/lakehouse';
import { CAUGHT_UP, inTurn, restartsIn, type Job, type JobContext, type Settings } from '@tickberg/runtime';
import { TickbergError, TIMEFRAMES } from '@tickberg/schema';
import { advance } from './advance';
import { GoldMinutes } from './gold-minutes';
import { rebuild } from './rebuild';
import { trinoMinutes } from './trino-minutes';

/** Gold to the four candle tables. A window that new trades touch is worked out whole, never added to. */
export function ohlcvJob(lakehouse: Lakehouse, settings: Settings, context?: JobContext): Job {
  const minutes = new GoldMinutes(restartsIn(settings));
  const { from, to, timeframe, engine } = context?.flags ?? {};
  if (context !== undefined && [from, to, timeframe, engine].some((flag) => flag !== undefined)) {
    return rebuildJob(lakehouse, settings, minutes, context);
  }
  return {
    step: () =>
      inTurn(TIMEFRAMES.entries(), ([index, each]) =>
        advance(lakehouse, minutes, each, index === 0 ? undefined : TIMEFRAMES[index - 1]),
      ),
  };
}

function rebuildJob(
  lakehouse: Lakehouse,
  settings: Settings,
  minutes: GoldMinutes,
  { flags, log, signal }: JobContext,
): Job {
  const { from, to, timeframe, engine } = flags;
  if (from === undefined || to === undefined || from >= to) {
    throw new TickbergError('usage', 'To rebuild candles, give --from and a later --to.');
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
