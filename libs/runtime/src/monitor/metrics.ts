import { totalmem } from 'node:os';
import { messageOf } from '@tickberg/iceberg';
import { Counter, Gauge, Histogram, Registry } from 'prom-client';
import { systemClock } from '../clock';
import type { Settings } from '../settings/schema';
import type { CommitAttempt } from './commits';
import { jobPart } from './health';
import type { FeedReading } from './listen';
import type { Monitor, Served } from './monitor';
import { SERIES, type Sample } from './series';
import { TableSampler } from './table-samples';

/** Well inside Prometheus's limit for a scrape, so that a catalog that hangs does not make the job look down. */
const READ_LIMIT_MS = 4000;
/** These read a queue or a topic and no table, so their lag is the time since they last caught up. */
const QUEUE_STAGES = ['kafka', 'bronze'];

/**
 * Apart from commits, everything is read off when it is asked for, so it costs nothing between scrapes. That is also
 * why prom-client's default metrics are left out: they sample the event loop every 10 ms.
 */
export class Metrics {
  private readonly registry = new Registry();
  readonly contentType: string = this.registry.contentType;
  private readonly byTable = { labelNames: ['table'], registers: [this.registry] };
  private readonly commitSeconds = new Histogram({
    ...this.byTable,
    name: 'tickberg_commit_seconds',
    help: 'The time that the catalog took over a commit',
    buckets: [0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10],
  });
  private readonly conflicts = new Counter({
    ...this.byTable,
    name: 'tickberg_commit_conflicts_total',
    help: 'Commits that another writer got in ahead of',
  });
  private readonly failures = new Counter({
    ...this.byTable,
    name: 'tickberg_commit_failures_total',
    help: 'Commits that failed for any other reason',
  });
  private readonly series = new Map(
    Object.entries(SERIES).map(([name, [help, labelNames]]) => {
      const configuration = { name, help, labelNames: [...labelNames], registers: [this.registry] };
      return [name, name.endsWith('_total') ? new Counter(configuration) : new Gauge(configuration)];
    }),
  );
  private readonly sampler: TableSampler;
  private tableSamples: readonly Sample[] = [];
  private reading: Promise<boolean> | undefined;
  private isReading = false;

  constructor(
    private readonly monitor: Monitor,
    private readonly served: Served,
    settings: Settings,
  ) {
    this.sampler = new TableSampler(served.lakehouse, served.jobs, settings);
  }

  observeCommit({ table, seconds, outcome }: CommitAttempt): void {
    if (outcome === 'committed') this.commitSeconds.observe({ table }, seconds);
    this.conflicts.inc({ table }, Number(outcome === 'conflict'));
    this.failures.inc({ table }, Number(outcome === 'failed'));
  }

  async text(): Promise<string> {
    const isFresh = await this.readTables();
    const samples: Sample[] = [
      ['tickberg_tables_readable', Number(isFresh)],
      ...this.processSamples(),
      ...this.monitor.feeds.flatMap((read) => feedSamples(read())),
      ...this.tableSamples,
    ];
    for (const metric of this.series.values()) metric.reset();
    for (const [name, value, ...labels] of samples)
      this.series
        .get(name)
        ?.labels(...labels)
        .inc(value);
    return this.registry.metrics();
  }

  /** Scrapes share one read. While it is overdue they answer at once, and start no other. */
  private async readTables(): Promise<boolean> {
    if (this.isReading && this.reading !== undefined) return this.reading;
    this.isReading = true;
    const done = new AbortController();
    const read = this.sampler
      .read()
      .then((samples) => (this.tableSamples = samples))
      .then(
        () => true,
        (error: unknown) => {
          this.served.log.warn(`cannot read the tables for /metrics: ${messageOf(error)}`);
          return false;
        },
      );
    void read.finally(() => {
      this.isReading = false;
      done.abort();
    });
    return (this.reading = Promise.race([
      read,
      systemClock.sleep(READ_LIMIT_MS, done.signal).then(() => false),
    ]));
  }

  private processSamples(): Sample[] {
    const { user, system } = process.cpuUsage();
    const lags = QUEUE_STAGES.flatMap((stage): Sample[] => {
      const behindMs = this.monitor.behindMs(jobPart(stage));
      return behindMs === undefined ? [] : [['tickberg_lag_seconds', behindMs / 1000, stage]];
    });
    return [
      ['tickberg_healthy', Number(this.monitor.summary().status !== 'failing')],
      ['tickberg_memory_limit_bytes', Math.min(process.constrainedMemory() || Infinity, totalmem())],
      ['process_resident_memory_bytes', process.memoryUsage.rss()],
      ['process_cpu_seconds_total', (user + system) / 1e6],
      ...lags,
    ];
  }
}

function feedSamples(feed: FeedReading): Sample[] {
  return [
    ['tickberg_connections', feed.connections, feed.exchange],
    ['tickberg_reconnects_total', feed.reconnects, feed.exchange],
    ['tickberg_frames_total', feed.frames, feed.exchange],
    ['tickberg_frames_dropped_total', feed.droppedFrames, feed.exchange],
    ['tickberg_feed_silence_seconds', feed.silentMs / 1000, feed.exchange],
  ];
}
