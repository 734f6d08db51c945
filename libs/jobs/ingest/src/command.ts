import {
  connect,
  jobLog,
  Monitor,
  printResult,
  settingsFor,
  shutdownSignal,
  systemClock,
  type IngestCommandOptions,
} from '@tickberg/runtime';
import { brokerDestination } from './broker-destination';
import { bronzeDestination, deliverToBronze } from './bronze-destination';
import { checkVenues } from './check';
import { ingest } from './ingest';
import { marketFlags } from './market-flags';
import { configuredVenues } from './venue';

/** What the `ingest` app and `tickberg ingest` do. */
export async function runIngestCommand(options: IngestCommandOptions): Promise<void> {
  const { settings } = await settingsFor(options, [
    ...marketFlags(options.markets),
    ['--trigger', 'jobs.bronze.trigger', options.trigger],
    ['--port', 'port', options.port],
  ]);
  const log = await jobLog(settings, 'ingest');
  if (options.check === true) {
    const { result, isOk } = await checkVenues(settings, {
      clock: systemClock,
      log,
      signal: new AbortController().signal,
    });
    await printResult(result, options.format);
    if (!isOk) process.exitCode = 1;
    return;
  }
  const monitor = new Monitor(settings);
  const { report, progress, feeds, onCommit } = monitor;
  const lakehouse = await connect(settings, { onCommit });
  const broker = await brokerDestination(settings, log);
  const destination = broker ?? bronzeDestination(settings, deliverToBronze(lakehouse));
  try {
    // The outlet would wait for a broker that is down, and a single pass must end.
    if (options.once === true)
      for (const { connector } of configuredVenues(settings)) await destination.open?.(connector.exchange);
    await monitor.serve({ lakehouse, jobs: broker === undefined ? ['bronze'] : [], log }, () =>
      ingest(
        { lakehouse, settings, destination, report, progress, feeds, once: options.once },
        { clock: systemClock, log, signal: shutdownSignal(log) },
      ),
    );
  } finally {
    await destination.close?.();
  }
}
