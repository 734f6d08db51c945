import { setTimeout } from 'node:timers/promises';
import { brokerDestination, bronzeDestination, configuredVenues, ingest } from '@tickberg/ingest-job';
import {
  connect,
  jobLog,
  keepHeapTight,
  Monitor,
  systemClock,
  type Listen,
  type Settings,
} from '@tickberg/runtime';
import { JobsHandle } from './jobs-handle';

/** At shutdown, the time that the later layers get for what is already safe in bronze or the broker. */
const LAST_DRAIN_MS = 5000;

export interface RunOptions {
  /** A script that calls `serveJobs`. */
  readonly workerUrl: URL;
  readonly signal: AbortSignal;
  readonly listen?: Listen;
}

/** Every job in one process, until the signal aborts: the sockets on this thread, and the tables on another. */
export async function runAll(settings: Settings, { workerUrl, signal, listen }: RunOptions): Promise<void> {
  const venues = configuredVenues(settings);
  keepHeapTight();
  const log = await jobLog(settings, 'run');
  const monitor = new Monitor(settings);
  const { report, progress, feeds, onCommit } = monitor;
  const lakehouse = await connect(settings, { onCommit });
  // The tables' metrics are read on this thread, so the lag shows even when the jobs' thread is blocked.
  await monitor.serve({ lakehouse, jobs: Object.keys(settings.jobs), log, listen }, async () => {
    const markets = venues.flatMap(({ connector, markets: each }) =>
      each.map(({ symbol }) => `${connector.key}:${symbol}`),
    );
    log.info({ warehouse: settings.warehouse, markets }, 'started');
    const ingestLog = await jobLog(settings, 'ingest');
    const broker = await brokerDestination(settings, ingestLog);
    const jobs = new JobsHandle(workerUrl, settings, monitor);
    const capturing = new AbortController();
    const stop = (): void => capturing.abort();
    signal.addEventListener('abort', stop);
    if (signal.aborted) stop();
    jobs.done.catch(stop);
    const destination =
      broker ?? bronzeDestination(settings, (exchange, messages) => jobs.deliver(exchange, messages));
    const surroundings = { clock: systemClock, log: ingestLog, signal: capturing.signal };
    try {
      await ingest({ lakehouse, settings, destination, report, progress, feeds }, surroundings);
    } finally {
      jobs.stop();
      await Promise.race([jobs.done, setTimeout(LAST_DRAIN_MS, undefined, { ref: false })]).finally(() =>
        Promise.all([jobs.terminate(), destination.close?.()]),
      );
    }
    log.info('stopped');
  });
}
