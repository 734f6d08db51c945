import type { VenueMarket } from '@tickberg/exchanges';
import { CAUGHT_UP, durationMicros, type Job } from '@tickberg/runtime';
import type { Fetcher } from '../fetcher';
import { isRefusal } from '../refusal';
import { backfill } from './backfill';

/** The `backfill` setting. It fetches only what gold lacks, so a later start costs a few requests, or finishes the first. */
export function startupBackfill(
  fetcher: Fetcher,
  markets: readonly VenueMarket[],
  duration: string | undefined,
): Job {
  const { clock, log } = fetcher.surroundings;
  const toMicros = clock.nowMs() * 1000;
  const waiting = [...markets];
  return {
    async step() {
      for (; duration !== undefined && waiting.length > 0; waiting.shift()) {
        const [market] = waiting;
        const where = { exchange: fetcher.exchange, symbol: market.symbol };
        const fromMicros = toMicros - durationMicros(duration);
        try {
          const counts = await backfill(fetcher, { market, fromMicros, toMicros, respectsSettledGaps: true });
          log.info({ ...where, ...counts }, `fetched what gold lacked of the last ${duration}`);
        } catch (error) {
          if (!isRefusal(error)) throw error;
          log.error(where, error.message);
        }
      }
      return CAUGHT_UP;
    },
  };
}
