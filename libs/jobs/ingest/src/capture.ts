import type { VenueMarket } from '@tickberg/exchanges';
import type { Lakehouse } from '@tickberg/lakehouse';
import {
  Bell,
  durationMicros,
  durationMs,
  oneAtATime,
  Pulse,
  runOnTrigger,
  triggerMs,
  type HealthReport,
  type Job,
  type ProgressReport,
  type Settings,
} from '@tickberg/runtime';
import type { TickbergError } from '@tickberg/schema';
import { startupBackfill } from './backfill/at-startup';
import { nightlyBackfill } from './backfill/nightly';
import { Feed } from './feed';
import type { Fetcher } from './fetcher';
import type { Outlet } from './outlet';
import { Repair, type RepairOptions } from './repair/repair';
import { Tails } from './repair/tails';
import { listedMarkets } from './rest/listed-markets';

const REPAIR_TRIGGER_MS = 1000;

/** One venue, live: its sockets, the repair of what they miss, and its history. */
export class Capture {
  /** Why markets were given up. */
  readonly refusals: TickbergError[] = [];
  readonly feed: Feed;
  private markets: readonly VenueMarket[] = [];
  private readonly tails = new Tails();

  constructor(
    private readonly lakehouse: Lakehouse,
    private readonly fetcher: Fetcher,
    private readonly outlet: Outlet,
    private readonly settings: Settings,
    private readonly report: HealthReport,
    private readonly progress: ProgressReport,
  ) {
    const { venue, messages, surroundings } = fetcher;
    const stallMs = durationMs(settings.ingest.stall_timeout);
    const onRefused = (error: TickbergError): void => this.refuse(error);
    this.feed = new Feed(
      { venue, messages, outlet, tails: this.tails, stallMs, report, onRefused },
      surroundings,
    );
  }

  /** Until the signal aborts, or the venue has refused every market. */
  async run(): Promise<void> {
    const { fetcher, feed, settings, report } = this;
    const { venue, surroundings } = fetcher;
    const { key } = venue.connector;
    report(`${key} socket 1`, 'connecting');
    await this.findMarkets();
    const repair = new Repair(fetcher, {
      ...this.repairOptions(),
      onMissedTail: (tail) => feed.renewIfSilent(tail),
    });
    const loop = (name: string, job: Job, bell?: Bell): Promise<void> =>
      runOnTrigger(job, {
        ...surroundings,
        part: `${key} ${name}`,
        triggerMs: REPAIR_TRIGGER_MS,
        report,
        bell,
      });
    const bell = new Bell();
    const nightly = nightlyBackfill(fetcher, this.markets, {
      lakehouse: this.lakehouse,
      settings,
      delivered: () => this.outlet.delivered(),
      wake: () => bell.ring(),
    });
    // In one loop, so that the two never fetch the same day at once.
    const backfills = oneAtATime([startupBackfill(fetcher, this.markets, settings.backfill), nightly]);
    await Promise.race([
      feed.run(this.markets),
      Promise.all([
        loop('repair', new Pulse(`${key} repair`, this.progress).around(repair)),
        loop('backfill', backfills, bell).finally(() => backfills.close?.()),
      ]),
    ]);
  }

  /** Repairs what there is to repair, with no socket. */
  async runOnce(): Promise<void> {
    await this.findMarkets();
    await new Repair(this.fetcher, this.repairOptions()).runOnce();
    await startupBackfill(this.fetcher, this.markets, this.settings.backfill).step();
  }

  private async findMarkets(): Promise<void> {
    const { venue, client, messages, exchange, surroundings } = this.fetcher;
    const { markets, unknown, failure } = await listedMarkets(venue, client.getOnce);
    if (failure !== undefined && !surroundings.signal.aborted)
      surroundings.log.warn({ exchange }, `going on without the venue's list of markets. ${failure}`);
    this.markets = markets;
    this.tails.watch(markets, surroundings.clock.nowMs());
    messages.learn(markets);
    for (const error of unknown) this.refuse(error);
  }

  private repairOptions(): RepairOptions {
    const { settings } = this;
    const pipelineMs = (['bronze', 'silver', 'gold'] as const).reduce(
      (sum, job) => sum + triggerMs(settings, job),
      0,
    );
    return {
      markets: this.markets,
      tails: this.tails,
      maxGapMicros: durationMicros(settings.repair.max_gap),
      attempts: settings.repair.attempts,
      retryDelayMs: durationMs(settings.repair.retry_delay),
      settleMs: 10_000 + 2 * pipelineMs,
    };
  }

  private refuse(error: TickbergError): void {
    const { exchange, surroundings, venue } = this.fetcher;
    surroundings.log.error({ exchange }, error.message);
    this.refusals.push(error);
    this.report(`${venue.connector.key} markets`, this.refusals.map(({ message }) => message).join(' '));
  }
}
