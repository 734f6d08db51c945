import type { VenueMarket } from '@tickberg/exchanges';
import { TickbergError } from '@tickberg/schema';
import type { RateLimiter } from '../rate-limiter';
import { blockedRegion } from '../rest/http';
import type { Surroundings, Venue } from '../venue';
import { CircuitBreaker } from './breaker';
import { Connection, type ConnectionOptions } from './connection';

const SHORTEST_LIFE_MS = 250;

export interface SubscriptionListener {
  readonly onFrame: ConnectionOptions['onFrame'];
  /** Trades may have been missed up to now. */
  onSubscribed(markets: readonly VenueMarket[]): void;
  onTrouble(problem: string): void;
  /** The markets are given up: the venue turned them down from the first. */
  onRefused(markets: readonly VenueMarket[], error: TickbergError): void;
}

export interface SubscriptionOptions {
  readonly venue: Venue;
  readonly markets: readonly VenueMarket[];
  readonly stallMs: number;
  /** Shared by the venue's subscriptions. */
  readonly connectLimiter: RateLimiter;
  readonly listener: SubscriptionListener;
}

/**
 * Keeps one socket open for some markets. Only its one loop opens sockets, so errors and closes that coincide
 * cannot multiply them. There are two only while a socket that still works is being replaced.
 */
export class Subscription {
  /** How many sockets have taken the place of an earlier one. */
  reconnects = 0;
  private markets: readonly VenueMarket[];
  private current: Connection | undefined;
  private candidate: Connection | undefined;
  private urlIndex = 0;
  private hasWorked = false;
  private readonly blockedUrls = new Set<string>();
  private readonly breaker = new CircuitBreaker();

  constructor(
    private readonly options: SubscriptionOptions,
    private readonly surroundings: Surroundings,
  ) {
    this.markets = options.markets;
  }

  get isConnected(): boolean {
    return this.current?.isClosed === false;
  }

  /** Until the signal aborts, or every market has been refused. */
  async run(): Promise<void> {
    const { clock, log, signal } = this.surroundings;
    const { venue, listener } = this.options;
    const { exchange } = venue.connector;
    const stop = (): void =>
      [this.current, this.candidate].forEach((connection) => connection?.close('it is stopping'));
    signal.addEventListener('abort', stop);
    while (this.markets.length > 0) {
      await this.options.connectLimiter.take(1, signal);
      if (signal.aborted) break;
      const url = venue.socketUrls[this.urlIndex % venue.socketUrls.length];
      const outcome = await this.open(url);
      if (signal.aborted) break;
      if (outcome instanceof Connection) {
        log.info({ exchange, url, markets: this.markets.length }, 'connected');
        const reason = await this.use(outcome);
        if (!signal.aborted) log.warn({ exchange, url }, `replacing the socket: ${reason}`);
        if (outcome.isClosed) listener.onTrouble(`reconnecting: ${reason}`);
      } else if (outcome !== undefined) {
        this.urlIndex++;
        const retryMs = this.breaker.fail();
        const problem = `cannot connect to ${exchange} at ${url} (exchanges.${venue.connector.key}.ws_urls): ${outcome}`;
        log[this.breaker.isOpen ? 'error' : 'warn'](
          { exchange, retry_ms: retryMs, circuit: this.breaker.isOpen ? 'open' : 'closed' },
          problem,
        );
        if (!this.isConnected) listener.onTrouble(problem);
        await clock.sleep(retryMs, signal);
      }
    }
    signal.removeEventListener('abort', stop);
    stop();
  }

  /** Replaces the socket, if it carries this market. */
  renew(market: VenueMarket, reason: string): void {
    if (this.markets.includes(market)) this.current?.retire(reason);
  }

  /** Gives a socket that works, or why there is none, or undefined when it has given up on some markets. */
  private async open(baseUrl: string): Promise<Connection | string | undefined> {
    const { venue, stallMs, listener } = this.options;
    const { connector, socketUrls } = venue;
    const connection = (this.candidate = new Connection({
      connector,
      baseUrl,
      markets: this.markets,
      stallMs,
      onFrame: listener.onFrame,
    }));
    const opening = await connection.opening;
    // What is refused from the first is a mistake to report. What has worked before is a fault that may pass.
    if (opening.kind === 'failed') {
      if (opening.status !== 451) return opening.reason;
      const error = blockedRegion(`${connector.exchange} at ${baseUrl}`);
      if (this.hasWorked || this.blockedUrls.add(baseUrl).size < new Set(socketUrls).size)
        return error.message;
      this.giveUp(this.markets, error);
      return undefined;
    }
    if (opening.refused.size === 0) return connection;
    connection.close('a subscription was refused');
    // One market among others that is refused later on has been delisted, and must not hold them up.
    const isPassing = this.hasWorked && opening.refused.size === this.markets.length;
    for (const [market, reason] of opening.refused) {
      const error = new TickbergError(
        'refused',
        `${connector.exchange} refused the subscription to ${market.socketName}: ${reason}.`,
      );
      if (isPassing) return error.message;
      this.giveUp([market], error);
    }
    return undefined;
  }

  /** Takes the new socket into use, and gives the reason when it needs replacing. */
  private async use(connection: Connection): Promise<string> {
    this.current?.close('it has been replaced');
    this.current = connection;
    if (this.hasWorked) this.reconnects++;
    this.hasWorked = true;
    this.breaker.succeed();
    this.options.listener.onSubscribed(this.markets);
    const { clock, signal } = this.surroundings;
    const openedMs = clock.nowMs();
    const reason = await connection.ending;
    // One that ends as soon as it opens must not make a tight loop.
    await clock.sleep(Math.min(SHORTEST_LIFE_MS, openedMs + SHORTEST_LIFE_MS - clock.nowMs()), signal);
    return reason;
  }

  private giveUp(markets: readonly VenueMarket[], error: TickbergError): void {
    this.markets = this.markets.filter((market) => !markets.includes(market));
    this.options.listener.onRefused(markets, error);
  }
}
