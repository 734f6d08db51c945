import type { Log } from './log';

/** Supervisors usually wait ten seconds before they kill. */
const DEADLINE_MS = 9000;

/**
 * Aborts at the first SIGINT or SIGTERM. The process ends by force at a second one, or if its work is not
 * done in time. That loses nothing committed, and gap repair fetches the rest.
 */
export function shutdownSignal(log: Log): AbortSignal {
  const controller = new AbortController();
  const force = (): never => {
    log.error('stopped before everything was committed');
    process.exit(1);
  };
  let firstMs = Infinity;
  const stop = (): void => {
    // A terminal signals the whole process group, and npm then passes the same signal on.
    if (Date.now() - firstMs > 1000) force();
    if (controller.signal.aborted) return;
    firstMs = Date.now();
    setTimeout(force, DEADLINE_MS).unref();
    controller.abort();
  };
  process.on('SIGINT', stop).on('SIGTERM', stop);
  return controller.signal;
}
