import type { DIALECTS } from './dialects';

export type Venue = keyof typeof DIALECTS;

export interface SimulatedMarket {
  venue: Venue;
  /** In the usual spelling, as `BTC` or `DOGE`, whatever the venue calls it. */
  base: string;
  quote: string;
  /** The price at the start, from which it wanders. */
  price: number;
  tradesPerSecond: number;
  firstId?: number;
  /** For the first minute of every ten, its price is off the other venues' by this share. */
  strays?: number;
}

export interface SimulatorOptions {
  seed: number;
  markets?: readonly SimulatedMarket[];
  /** How far back trades already exist at the start. */
  historyMs?: number;
  historyTradesPerSecond?: number;
  host?: string;
  port?: number;
  /** Above 1, shortens the sockets' protocol timers. Trade times and REST limits keep real time. */
  timeScale?: number;
  paused?: boolean;
}

export interface TrueTrade {
  id: number;
  timestampMicros: number;
  /** Exact, with eight decimals, as is `quantity`. */
  price: string;
  quantity: string;
  /** The taker's. */
  side: 'BUY' | 'SELL';
}

export type Fault =
  /** Cuts every socket, by a TCP reset unless told otherwise. */
  | { kind: 'drop'; how?: 'reset' | 'close' }
  /** The open sockets stay open but go wholly silent, and miss the trades meanwhile. New ones work. */
  | { kind: 'stall'; ms?: number }
  /** Sends each market's last trades again. */
  | { kind: 'replay'; count: number }
  /** The venue's next trades reach no socket, though REST has them. */
  | { kind: 'lose-messages'; count: number }
  /** The next trade frames are cut short. */
  | { kind: 'malformed'; count: number }
  /** The next REST requests get the venue's own refusal. */
  | { kind: 'rate-limit'; requests: number; retryAfterSeconds?: number }
  /** Warns the open sockets, on venues that do, and closes them later. */
  | { kind: 'shutdown-notice'; closeAfterMs: number }
  /** Cuts the sockets; upgrades and REST get 503 meanwhile. */
  | { kind: 'outage'; ms: number; only?: 'socket' | 'rest' }
  /** Upgrades and REST get 451. */
  | { kind: 'block-region'; blocked: boolean }
  | { kind: 'refuse-subscriptions'; refused: boolean }
  /** REST omits trades younger than this, until it is set to 0. */
  | { kind: 'rest-lag'; ms: number }
  /** A permanent hole: ids, future ones too, that the venue serves nowhere. */
  | { kind: 'forget'; symbol: string; firstId: number; lastId: number }
  /** The next archive zips do not match their checksum. */
  | { kind: 'corrupt-archive'; requests: number };

export interface VenueStats {
  openSockets: number;
  mostOpenSockets: number;
  /** Sockets accepted so far. */
  connections: number;
  restRequests: number;
  /** The newest 1000, oldest first, with their queries and without the base. */
  restPaths: readonly string[];
  /** Requests or messages beyond the venue's real limits, or sent before a Retry-After had passed. */
  limitBreaches: number;
  /** Pong frames received. */
  pongs: number;
}

export interface Simulator {
  readonly url: string;
  /** Ready to use as the `exchanges` block of the settings. Symbols are `BASE/QUOTE`. */
  readonly exchanges: Record<
    Venue,
    { symbols: string[]; ws_urls: string[]; rest_url: string; archive_url?: string }
  >;
  /** Every trade that the venue serves, oldest first. `symbol` is base and quote joined, as `BTCUSD`. */
  trades(venue: Venue, symbol: string): TrueTrade[];
  /** The id of the last of `trades`. */
  lastId(venue: Venue, symbol: string): number | undefined;
  /** Stops new trades, and none are made up for afterwards. Sockets, heartbeats and REST go on. */
  pause(): void;
  resume(): void;
  /** Makes that many trades now, even while paused. */
  emit(venue: Venue, symbol: string, count: number): void;
  inject(venue: Venue, fault: Fault): void;
  stats(venue: Venue): VenueStats;
  close(): Promise<void>;
}
