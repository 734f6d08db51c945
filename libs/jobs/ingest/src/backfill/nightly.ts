import type { VenueMarket } from '@tickberg/exchanges';
import type { Lakehouse } from '@tickberg/lakehouse';
import { CAUGHT_UP, oneAtATime, onSchedule, type Job, type Settings } from '@tickberg/runtime';
import { floorTo, formatTime, GAPS_TABLE, MICROS_PER_DAY } from '@tickberg/schema';
import type { Fetcher } from '../fetcher';
import { isRefusal } from '../refusal';
import type { Surroundings } from '../venue';
import { backfill } from './backfill';

const REFUSAL_PAUSE_MS = 15 * 60_000;

export interface NightlyOptions {
  readonly lakehouse: Lakehouse;
  readonly settings: Settings;
  /** Resolves when all that has been fetched is in bronze or Kafka. */
  readonly delivered: () => Promise<void>;
  readonly wake: () => void;
}

/** The setting `schedules.backfill`: what gold lacks of yesterday, and of any earlier day whose run was missed. */
export function nightlyBackfill(
  fetcher: Fetcher,
  markets: readonly VenueMarket[],
  options: NightlyOptions,
): Job {
  const { lakehouse, settings, delivered, wake } = options;
  const { exchange, surroundings } = fetcher;
  const { log, signal } = surroundings;
  const expression = settings.schedules.backfill;
  if (expression === undefined) return { step: () => Promise.resolve(CAUGHT_UP) };

  const run = (market: VenueMarket, startedMs: number, previousMs: number | undefined): Job => ({
    async step() {
      const toMicros = floorTo(startedMs * 1000, MICROS_PER_DAY);
      const fromMicros = Math.min(
        toMicros - MICROS_PER_DAY,
        floorTo((previousMs ?? startedMs) * 1000, MICROS_PER_DAY),
      );
      const counts = await backfill(fetcher, { market, fromMicros, toMicros, respectsSettledGaps: true });
      // The run is about to be recorded as complete, and the queue would not survive a crash.
      await delivered();
      const range = { from: formatTime(fromMicros), to: formatTime(toMicros) };
      log.info({ exchange, symbol: market.symbol, ...range, ...counts }, 'ran the scheduled backfill');
      return { hasMore: false, counts: { ...counts } };
    },
  });
  // A schedule for each market, since copies of ingest may divide the markets in any way.
  return oneAtATime(
    markets.map((market) => {
      const name = `backfill ${exchange}:${market.symbol}`;
      const schedule = { name, expression, table: GAPS_TABLE, settings, log, signal, wake };
      const job = onSchedule(lakehouse, schedule, (startedMs, previousMs) =>
        run(market, startedMs, previousMs),
      );
      return pausingAtRefusals(job, name, surroundings);
    }),
  );
}

/** One market's refusal must stop neither the others nor the capture. Its run stays due. */
function pausingAtRefusals(job: Job, name: string, { clock, log }: Surroundings): Job {
  let resumeMs = 0;
  return {
    ...job,
    async step() {
      try {
        return clock.nowMs() < resumeMs ? CAUGHT_UP : await job.step();
      } catch (error) {
        if (!isRefusal(error)) throw error;
        log.error({ run: name, retry_ms: REFUSAL_PAUSE_MS }, error.message);
        resumeMs = clock.nowMs() + REFUSAL_PAUSE_MS;
        return CAUGHT_UP;
      }
    },
  };
}
