import type { VenueMarket } from '@tickberg/exchanges';
import type { FeedReading, HealthReport } from '@tickberg/runtime';
import type { Message, TickbergError } from '@tickberg/schema';
import type { Messages } from './messages';
import type { Outlet } from './outlet';
import { RateLimiter } from './rate-limiter';
import type { MissedTail, Tails } from './repair/tails';
import type { FrameMeaning } from './socket/frame-reader';
import { Subscription, type SubscriptionListener } from './socket/subscription';
import type { Surroundings, Venue } from './venue';

export interface FeedOptions {
  readonly venue: Venue;
  readonly messages: Messages;
  readonly outlet: Outlet;
  /** It hears of each trade that is queued, and of those that a heartbeat names. */
  readonly tails: Tails;
  readonly stallMs: number;
  readonly report: HealthReport;
  readonly onRefused: (error: TickbergError) => void;
}

/** One venue's sockets. Their frames go to the outlet as they are. */
export class Feed {
  private readonly subscriptions: Subscription[] = [];
  private markets: readonly VenueMarket[] = [];
  private frames = 0;
  private droppedFrames = 0;
  private lastTradeMs: number;

  constructor(
    private readonly options: FeedOptions,
    private readonly surroundings: Surroundings,
  ) {
    this.lastTradeMs = surroundings.clock.nowMs();
  }

  reading(): FeedReading {
    return {
      exchange: this.options.venue.connector.exchange,
      connections: this.subscriptions.filter((each) => each.isConnected).length,
      reconnects: this.subscriptions.reduce((sum, each) => sum + each.reconnects, 0),
      frames: this.frames,
      droppedFrames: this.droppedFrames,
      silentMs: Math.max(0, this.surroundings.clock.nowMs() - this.lastTradeMs),
    };
  }

  /** Until the signal aborts, or the venue has refused every market. */
  async run(all: readonly VenueMarket[]): Promise<void> {
    const { venue, stallMs } = this.options;
    const { socket, key } = venue.connector;
    const connectLimiter = new RateLimiter(socket.connectBudget, this.surroundings.clock);
    this.markets = all;
    for (let first = 0; first < all.length; first += socket.maxMarkets) {
      const markets = all.slice(first, first + socket.maxMarkets);
      const listener = this.listener(`${key} socket ${this.subscriptions.length + 1}`);
      this.subscriptions.push(
        new Subscription({ venue, markets, stallMs, connectLimiter, listener }, this.surroundings),
      );
    }
    await Promise.all(this.subscriptions.map((each) => each.run()));
  }

  /** Replaces the socket of a market that has traded, if it has said nothing of it for too long. */
  renewIfSilent({ market, silentMs }: MissedTail): void {
    if (silentMs < this.options.stallMs) return;
    for (const each of this.subscriptions)
      each.renew(market, `${market.symbol} trades, but the socket is silent`);
  }

  private listener(part: string): SubscriptionListener {
    const { tails, report, onRefused } = this.options;
    return {
      onFrame: (bytes, meaning) => this.receive(bytes, meaning),
      onSubscribed: (markets) => {
        report(part, undefined);
        tails.checkSoon(markets, this.surroundings.clock.nowMs());
      },
      onTrouble: (problem) => report(part, problem),
      onRefused: (markets, error) => {
        onRefused(error);
        for (const market of markets) tails.forget(market);
      },
    };
  }

  private receive(bytes: Buffer, meaning: FrameMeaning): void {
    const { messages, tails } = this.options;
    const nowMs = this.surroundings.clock.nowMs();
    if (meaning.kind === 'trades') {
      tails.hearFrame(meaning.symbol, nowMs);
      this.lastTradeMs = nowMs;
      if (this.offer(messages.frame(bytes, meaning.symbol)))
        tails.hold(meaning.symbol, meaning.lastId, meaning.timestampMicros);
    } else if (meaning.kind === 'unknown') this.offer(messages.frame(bytes, ''));
    else if (meaning.kind === 'heartbeat' && meaning.lastId !== undefined) {
      const market = this.markets.find(({ socketName }) => socketName === meaning.name);
      if (market !== undefined) tails.announce(market, meaning.lastId, nowMs * 1000, nowMs);
    }
  }

  private offer(message: Message): boolean {
    const isQueued = this.options.outlet.offer(message);
    this.frames++;
    if (!isQueued) this.droppedFrames++;
    return isQueued;
  }
}
