import type { Market, Precision } from '../market/market';
import type { Connection } from './connection';
import type { Limit } from './limits';
import type { Reply, RestRequest } from './reply';
import type { VenueState } from './state';

/** What is particular to one venue. Faults, counts and the sockets' upkeep are the same for all. */
export interface Dialect {
  precisionAt(price: number): Precision;
  /** Takes the time scale, since sockets that live shorter have to be opened more often. */
  connectionLimit(timeScale: number): Limit;
  isSocketPath(path: string): boolean;
  openSocket(connection: Connection, state: VenueState, url: URL): SocketProtocol;
  createRest(state: VenueState): RestApi;
  createArchive?(state: VenueState): Archive;
}

/** The venue's side of one socket. */
export interface SocketProtocol {
  onMessage(text: string): void;
  onPing?(): void;
  onPong?(payload: string): void;
  /** The frames that carry these trades; none unless the client has subscribed to them. */
  tradeFrames(market: Market, indexes: readonly number[]): string[];
  shutdownNotice?(): string;
}

export interface RestApi {
  /** Charges the request to the venue's real limits, and gives the refusal if it is beyond them. */
  charge(request: RestRequest): Reply | undefined;
  /** The venue's "too many requests". `ignoredCount` requests have come before a Retry-After passed. */
  refuse(retryAfterSeconds: number | undefined, ignoredCount: number): Reply;
  /** May throw a `Rejection`. */
  answer(request: RestRequest): Reply;
}

export interface Archive {
  answer(path: string): Promise<Reply>;
}
