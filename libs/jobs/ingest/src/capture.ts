import type { VenueMarket } from '@tickberg/exchanges';
import {
  durationMicros,
  durationMs,
  runOnTrigger,
  triggerMs,
  type HealthReport,
  type Job,
  type Settings,
} from '@tickberg/runtime';
import type { TickbergError } from '@tickberg/schema';
import { startupBackfill } from './backfill/at-startup';
import type { Fetcher } from './fetcher';
import type { Outlet } from './outlet';
import { RateLimiter } from './rate-limiter';
import { Repair, type RepairOptions } from './repair/repair';
import { Tails } from './repair/tails';
import { listedMarkets } from './rest/listed-markets';
import type { FrameMeaning } from './socket/frame-reader';
import { Subscription, type SubscriptionListener } from './socket/subscription';

const REPAIR_TRIGGER_MS = 1000;

/** One venue, live: its sockets, the repair of what they miss, and its first history. */
export class Capture {
  /** Why markets were given up. */
  readonly refusals: TickbergError[] = [];
  private markets: readonly VenueMarket[] = [];
  private tails = new Tails([], 0);
  private subscriptions: Subscription[] = [];

  constructor(
    private readonly fetcher: Fetcher,
    private readonly outlet: Outlet,
    private readonly settings: Settings,
    private readonly report: HealthReport,
  ) {}

  /** Until the signal aborts, or the venue has refused every market. */
  async run(): Promise<void> {
    const { fetcher, settings, report } = this;
    const { venue, surroundings } = fetcher;
    const { socket, key } = venue.connector;
    report(`${key} socket 1`, 'connecting');
    await this.findMarkets();
    const connectLimiter = new RateLimiter(socket.connectBudget, surroundings.clock);
    const stallMs = durationMs(settings.ingest.stall_timeout);
    for (let first = 0; first < this.markets.length; first += socket.maxMarkets) {
      const markets = this.markets.slice(first, first + socket.maxMarkets);
      const listener = this.listener(`${key} socket ${this.subscriptions.length + 1}`);
      this.subscriptions.push(
        new Subscription({ venue, markets, stallMs, connectLimiter, listener }, surroundings),
      );
    }
    const onMissedTail: RepairOptions['onMissedTail'] = ({ market, silentMs }) => {
      if (silentMs < stallMs) return;
      for (const each of this.subscriptions)
        each.renew(market, `${market.symbol} trades, but the socket is silent`);
    };
    const repair = new Repair(fetcher, { ...this.repairOptions(), onMissedTail });
    const loop = (name: string, job: Job): Promise<void> =>
      runOnTrigger(job, { ...surroundings, part: `${key} ${name}`, triggerMs: REPAIR_TRIGGER_MS, report });
    await Promise.race([
      Promise.all(this.subscriptions.map((each) => each.run())),
      Promise.all([
        loop('repair', repair),
        loop('backfill', startupBackfill(fetcher, this.markets, settings.backfill)),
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
    this.tails = new Tails(markets, surroundings.clock.nowMs());
    messages.learn(markets);
    for (const error of unknown) this.refuse([], error);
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

  private listener(part: string): SubscriptionListener {
    return {
      onFrame: (bytes, meaning) => this.receive(bytes, meaning),
      onSubscribed: (markets) => {
        this.report(part, undefined);
        this.tails.checkSoon(markets, this.fetcher.surroundings.clock.nowMs());
      },
      onTrouble: (problem) => this.report(part, problem),
      onRefused: (markets, error) => this.refuse(markets, error),
    };
  }

  private receive(bytes: Buffer, meaning: FrameMeaning): void {
    const { messages, surroundings } = this.fetcher;
    const nowMs = surroundings.clock.nowMs();
    if (meaning.kind === 'trades') {
      this.tails.hearFrame(meaning.symbol, nowMs);
      if (this.outlet.offer(messages.frame(bytes, meaning.symbol)))
        this.tails.hold(meaning.symbol, meaning.lastId, meaning.timestampMicros);
    } else if (meaning.kind === 'unknown') this.outlet.offer(messages.frame(bytes, ''));
    else if (meaning.kind === 'heartbeat' && meaning.lastId !== undefined) {
      const market = this.markets.find(({ socketName }) => socketName === meaning.name);
      if (market !== undefined) this.tails.announce(market, meaning.lastId, nowMs * 1000, nowMs);
    }
  }

  private refuse(markets: readonly VenueMarket[], error: TickbergError): void {
    const { exchange, surroundings, venue } = this.fetcher;
    surroundings.log.error({ exchange }, error.message);
    this.refusals.push(error);
    this.report(`${venue.connector.key} markets`, this.refusals.map(({ message }) => message).join(' '));
    for (const market of markets) this.tails.forget(market);
  }
}
