import type { Market, RecordContext, VenueKey } from '@tickberg/schema';
import type { Format } from './format';
import type { FrameDialect } from './layouts/frames';
import type { CandlePage, Minutes } from './venue-candle';

// A connector only describes its venue. The ingest job owns the sockets, the clock and the retries.

/** A market with the names that the venue's socket and REST API know it by. */
export interface VenueMarket extends Market {
  readonly socketName: string;
  readonly restName: string;
}

/** An allowance that refills at a steady rate. */
export interface Budget {
  readonly perSecond: number;
  readonly burst: number;
}

/** What a frame without trades says. */
export type Control =
  | { readonly kind: 'subscribed'; readonly names: readonly string[] }
  /** Of every market when it names none. */
  | { readonly kind: 'refused'; readonly name?: string | undefined; readonly reason: string }
  | { readonly kind: 'heartbeat'; readonly name?: string; readonly lastId?: number }
  | { readonly kind: 'closing'; readonly reason: string }
  | { readonly kind: 'other' };

export interface SocketProtocol {
  readonly frames: FrameDialect;
  readonly defaultUrls: readonly string[];
  readonly maxMarkets: number;
  readonly connectBudget: Budget;
  /** When the venue ends a connection however healthy it is. */
  readonly lifetimeMs?: number;
  /** Whether frames keep coming on a quiet market, so that silence is a fault even while pings are answered. */
  readonly hasHeartbeats: boolean;
  url(base: string, markets: readonly VenueMarket[]): string;
  /** Undefined when the URL itself subscribes, and nothing acknowledges it. */
  subscription(markets: readonly VenueMarket[]): string | undefined;
  /** Sent besides the WebSocket ping. */
  readonly ping?: string;
  /** Undefined for a frame that we do not know, which is then kept. */
  control(frame: unknown): Control | undefined;
}

export interface RestRequest {
  readonly path: string;
  readonly query?: Readonly<Record<string, string | number>>;
  readonly weight?: number;
}

/** Fetches a body, within the venue's limits. A refusal is an error of the kind `input`. */
export type Get = (request: RestRequest) => Promise<Buffer>;

export interface Reply {
  readonly status: number;
  readonly headers: Headers;
  readonly body: Buffer;
}

/** The ids wanted, and a time no later than the first of them. */
export interface IdRange {
  readonly firstId: number;
  readonly lastId: number;
  readonly fromMicros: number;
}

/** A reply of trades, with the numbers and times of those that can be read, in order. */
export interface Page {
  readonly body: Buffer;
  readonly context: RecordContext;
  readonly trades: readonly { readonly tradeNumber: number; readonly timestampMicros: number }[];
}

export interface RestProtocol {
  readonly format: Format;
  readonly defaultUrl: string;
  readonly budget: Budget;
  readonly headers?: Readonly<Record<string, string>>;
  /** For a venue that reports a fault with status 200: the status that it stands for. */
  statusOf?(reply: Reply): number;
  /** How long to hold back, when a reply shows that this address is near the venue's limit. */
  pauseMs?(reply: Reply, nowMs: number): number;
  /** The venue's own list. It may hold only the wanted markets, if it has them all. */
  markets(get: Get, wanted: readonly VenueMarket[]): Promise<VenueMarket[]>;
  serverTimeMs(get: Get): Promise<number>;
  /** A page that ends with the market's newest trade. */
  latest(get: Get, market: VenueMarket): Promise<Page>;
  /** The pages that hold a range. It ends early when the venue has no more. */
  pages(get: Get, market: VenueMarket, range: IdRange): AsyncGenerator<Page, void>;
  /** The id of the first trade at or after a time, or undefined if there is none yet. */
  firstIdFrom(get: Get, market: VenueMarket, micros: number): Promise<number | undefined>;
  /** The venue's own 1m candles, oldest page first. Minutes that it no longer has are in no page. */
  readonly candles: (get: Get, market: VenueMarket, range: Minutes) => AsyncGenerator<CandlePage, void>;
}

export interface ArchiveProtocol {
  readonly defaultUrl: string;
  /** Of one UTC day's zip, and of the file that holds its SHA-256. */
  paths(market: VenueMarket, date: string): { readonly zip: string; readonly checksum: string };
}

/** What a venue's folder gives. The venue must number each market's trades 1, 2, 3. */
export interface VenueDescription {
  /** Its other venues that number their trades so too, and come only in files. */
  readonly siblings?: readonly string[];
  /** Besides captures of its socket, and its REST replies. */
  readonly fileFormats?: readonly Format[];
  /** The names that the venue most likely uses, for when its market list does not answer. */
  name(market: Market): VenueMarket;
  readonly socket: SocketProtocol;
  readonly rest: RestProtocol;
  readonly archive?: ArchiveProtocol;
}

export interface Connector extends VenueDescription {
  /** Its key under `exchanges` in the settings. */
  readonly key: VenueKey;
  readonly exchange: string;
  readonly socket: SocketProtocol & { readonly format: Format };
}
