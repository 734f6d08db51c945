import type { Restarts } from '@tickberg/lakehouse';
import { parseDuration, parseExchange, parseIsoTime, parseMarket } from '@tickberg/schema';
import type { JobName, Settings } from './schema';

// Settings keep the user's spelling, and have been checked. These give what the code works with.

export function durationMicros(text: string): number {
  return parseDuration(text) ?? NaN;
}

export function triggerMs(settings: Settings, job: JobName): number {
  return durationMs(settings.jobs[job].trigger ?? settings.trigger);
}

/** Whether ingest sends to Kafka or Kinesis, from which the bronze job reads. */
export function hasBroker({ kafka, kinesis }: Settings): boolean {
  return kafka.brokers.length > 0 || kinesis.stream !== undefined;
}

/** A candle timeframe's cron expression, or undefined if it runs on the trigger. */
export function candleSchedule({ schedules }: Settings, timeframe: string): string | undefined {
  return (schedules.ohlcv as Partial<Record<string, string>>)[timeframe];
}

export function restartsIn(settings: Settings): Restarts {
  const restarts = new Map<string, number[]>();
  for (const { exchange, symbol, from } of settings.renumbered) {
    const market = `${parseExchange(exchange)}:${parseMarket(symbol)?.symbol}`;
    restarts.set(
      market,
      [...(restarts.get(market) ?? []), parseIsoTime(from) ?? NaN].sort((a, b) => a - b),
    );
  }
  return restarts;
}

export function durationMs(text: string): number {
  return durationMicros(text) / 1000;
}
