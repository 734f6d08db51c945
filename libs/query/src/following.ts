import { planFiles, type Table } from '@tickberg/iceberg';
import { isRetryable, systemClock } from '@tickberg/runtime';
import { boundsOf } from './ordered-scan';

const POLL_MS = 200;

/** What each look finds, until the signal aborts. It rests after a look that gives undefined, or meets an outage. */
export async function* polling<Found>(
  signal: AbortSignal,
  look: () => Promise<Found | undefined>,
): AsyncGenerator<Found> {
  while (!signal.aborted) {
    const found = await look().catch((error: unknown) => {
      if (!isRetryable(error)) throw error;
    });
    if (found === undefined) await systemClock.sleep(POLL_MS, signal);
    else yield found;
  }
}

/** A time column's latest value by the files' statistics, or 0. */
export async function greatestIn(table: Table | undefined, column: string): Promise<number> {
  if (table === undefined) return 0;
  const uppers = (await planFiles(table)).map((task) => boundsOf(table, task, column)[1]);
  return uppers.filter(Number.isFinite).reduce((most, upper) => Math.max(most, upper), 0);
}
