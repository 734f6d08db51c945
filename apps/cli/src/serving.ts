import { messageOf } from '@tickberg/iceberg';
import { runAll } from '@tickberg/pipeline';
import { listenOnThread } from '@tickberg/query/http';
import type { Listen, Settings } from '@tickberg/runtime';
import { TickbergError } from '@tickberg/schema';
import { API_WORKER, DASHBOARD_URL, JOBS_WORKER } from './workers';

/** Every job, the API and the dashboard, until the signal aborts. `onServing` hears the dashboard's address. */
export async function runAndServe(
  settings: Settings,
  signal: AbortSignal,
  onServing?: (url: string) => void,
): Promise<void> {
  const crash = new AbortController();
  const onThread = listenOnThread(API_WORKER, { settings, dashboardUrl: DASHBOARD_URL }, (error) =>
    crash.abort(error),
  );
  const listen: Listen = async (own) => {
    const listening = await onThread(own);
    onServing?.(`${listening.origin}/`);
    return listening;
  };
  await runAll(settings, { workerUrl: JOBS_WORKER, signal: AbortSignal.any([signal, crash.signal]), listen });
  if (crash.signal.aborted)
    throw new TickbergError(
      'unavailable',
      `The API stopped: ${messageOf(crash.signal.reason)}`,
      crash.signal.reason,
    );
}
