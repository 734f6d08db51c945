import { setMaxListeners } from 'node:events';
import type { Lakehouse } from '@tickberg/lakehouse';
import {
  keepHeapTight,
  type FeedReading,
  type HealthReport,
  type ProgressReport,
  type Settings,
} from '@tickberg/runtime';
import { TickbergError, type Destination } from '@tickberg/schema';
import { Capture } from './capture';
import { Fetcher } from './fetcher';
import { MemoryWatch } from './memory-watch';
import { Outlet } from './outlet';
import { configuredVenues, type Surroundings } from './venue';

const MEMORY_SAMPLE_MS = 10_000;

export interface IngestOptions {
  readonly lakehouse: Lakehouse;
  readonly settings: Settings;
  readonly destination: Destination;
  readonly report: HealthReport;
  readonly progress?: ProgressReport;
  /** It adds a reader for each venue. */
  readonly feeds?: (() => FeedReading)[];
  /** Repair and backfill what there is, with no socket, and end. */
  readonly once?: boolean | undefined;
}

/** Captures every configured venue until the signal aborts, then delivers what it has received. */
export async function ingest(
  { lakehouse, settings, destination, report, progress = () => undefined, feeds, once }: IngestOptions,
  given: Surroundings,
): Promise<void> {
  const venues = configuredVenues(settings);
  // The flag is the process's, so in `run` it holds for the jobs' thread too.
  keepHeapTight();
  const controller = new AbortController();
  const stop = (): void => controller.abort();
  given.signal.addEventListener('abort', stop);
  if (given.signal.aborted) stop();
  // Each socket, request and pause listens to it.
  setMaxListeners(0, controller.signal);
  const surroundings = { ...given, signal: controller.signal };
  const outlet = new Outlet(destination, settings.ingest.queue_megabytes * 2 ** 20, surroundings);
  const captures = venues.map((venue) => {
    const fetcher = new Fetcher(venue, lakehouse, settings, outlet, surroundings);
    return new Capture(lakehouse, fetcher, outlet, settings, report, progress);
  });
  for (const { feed } of captures) feeds?.push(() => feed.reading());

  const capturing = Promise.all(
    captures.map((capture) => (once === true ? capture.runOnce() : capture.run())),
  );
  const results = await Promise.allSettled([
    capturing.finally(stop),
    outlet.run(report, progress, once === true).finally(stop),
    watchMemory(report, surroundings),
  ]);
  given.signal.removeEventListener('abort', stop);
  await outlet.flush();
  for (const result of results.toReversed())
    if (result.status === 'rejected' && !given.signal.aborted) throw result.reason;
  const refusals = captures.flatMap((capture) => capture.refusals.map(({ message }) => message));
  if (refusals.length > 0 && !given.signal.aborted) throw new TickbergError('refused', refusals.join('\n'));
}

async function watchMemory(report: HealthReport, { clock, log, signal }: Surroundings): Promise<void> {
  const watch = new MemoryWatch();
  for (let wasGrowing = false; !signal.aborted; await clock.sleep(MEMORY_SAMPLE_MS, signal)) {
    const warning = watch.observe(process.memoryUsage.rss());
    if (warning !== undefined && !wasGrowing) log.warn(`${warning}; a restart loses nothing`);
    wasGrowing = warning !== undefined;
    report('memory', warning);
  }
}
