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
  type FeedReading,
  type HealthReport,
  type Job,
  type ProgressReport,
  type Settings,
} from '@tickberg/runtime';
import type { Message, TickbergError } from '@tickberg/schema';
import { startupBackfill } from './backfill/at-startup';
import { nightlyBackfill } from './backfill/nightly';
import type { Fetcher } from './fetcher';
import type { Outlet } from './outlet';
import { RateLimiter } from './rate-limiter';
import { Repair, type RepairOptions } from './repair/repair';
import { Tails } from './repair/tails';
import { listedMarkets } from './rest/listed-markets';
import type { FrameMeaning } from './socket/frame-reader';
import { Subscription, type SubscriptionListener } from './socket/subscription';

const REPAIR_TRIGGER_MS = 1000;

/** One venue, live: its sockets, the repair of what they miss, and its history. */
export class Capture {
  /** Why markets were given up. */
  readonly refusals: TickbergError[] = [];
  private markets: readonly VenueMarket[] = [];
  private tails = new Tails([], 0);
  private subscriptions: Subscription[] = [];
  private frames = 0;
  private droppedFrames = 0;
  private lastTradeMs: number;

  constructor(
    private readonly lakehouse: Lakehouse,
    private readonly fetcher: Fetcher,
    private readonly outlet: Outlet,
    private readonly settings: Settings,
    private readonly report: HealthReport,
    private readonly progress: ProgressReport,
  ) {
    this.lastTradeMs = fetcher.surroundings.clock.nowMs();
  }

  reading(): FeedReading {
    return {
      exchange: this.fetcher.exchange,
      connections: this.subscriptions.filter((each) => each.isConnected).length,
      reconnects: this.subscriptions.reduce((sum, each) => sum + each.reconnects, 0),
      frames: this.frames,
      droppedFrames: this.droppedFrames,
      silentMs: Math.max(0, this.fetcher.surroundings.clock.nowMs() - this.lastTradeMs),
    };
  }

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
      Promise.all(this.subscriptions.map((each) => each.run())),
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
      this.lastTradeMs = nowMs;
      if (this.offer(messages.frame(bytes, meaning.symbol)))
        this.tails.hold(meaning.symbol, meaning.lastId, meaning.timestampMicros);
    } else if (meaning.kind === 'unknown') this.offer(messages.frame(bytes, ''));
    else if (meaning.kind === 'heartbeat' && meaning.lastId !== undefined) {
      const market = this.markets.find(({ socketName }) => socketName === meaning.name);
      if (market !== undefined) this.tails.announce(market, meaning.lastId, nowMs * 1000, nowMs);
    }
  }

  private offer(message: Message): boolean {
    const isQueued = this.outlet.offer(message);
    this.frames++;
    if (!isQueued) this.droppedFrames++;
    return isQueued;
  }

  private refuse(markets: readonly VenueMarket[], error: TickbergError): void {
    const { exchange, surroundings, venue } = this.fetcher;
    surroundings.log.error({ exchange }, error.message);
    this.refusals.push(error);
    this.report(`${venue.connector.key} markets`, this.refusals.map(({ message }) => message).join(' '));
    for (const market of markets) this.tails.forget(market);
  }
}
