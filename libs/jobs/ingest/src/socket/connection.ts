import { MAX_LINE_BYTES, type Connector, type VenueMarket } from '@tickberg/exchanges';
import { messageOf } from '@tickberg/iceberg';
import { WebSocket } from 'ws';
import { USER_AGENT } from '../rest/http';
import { FrameReader, type FrameMeaning } from './frame-reader';

const MIN_PING_INTERVAL_MS = 500;

export interface ConnectionOptions {
  readonly connector: Connector;
  readonly baseUrl: string;
  readonly markets: readonly VenueMarket[];
  readonly stallMs: number;
  readonly onFrame: (bytes: Buffer, meaning: FrameMeaning) => void;
}

export type Opening =
  /** The venue has answered for every market. `refused` gives its reason for each that it turned down. */
  | { readonly kind: 'answered'; readonly refused: ReadonlyMap<VenueMarket, string> }
  | { readonly kind: 'failed'; readonly reason: string; readonly status?: number | undefined };

/** One socket, from opening to closing. It never reconnects, and each of its promises settles once. */
export class Connection {
  readonly opening: Promise<Opening>;
  /** Why it should be replaced. It may still be delivering: see `isClosed`. */
  readonly ending: Promise<string>;
  isClosed: boolean = false;

  private readonly socket: WebSocket;
  private readonly reader: FrameReader;
  private readonly unanswered: Set<VenueMarket>;
  private readonly refused = new Map<VenueMarket, string>();
  private readonly timers: NodeJS.Timeout[] = [];
  private readonly stallTimer: NodeJS.Timeout;
  private isAnswered = false;
  private opened: (opening: Opening) => void = () => undefined;
  private ended: (reason: string) => void = () => undefined;

  constructor(private readonly options: ConnectionOptions) {
    const { connector, baseUrl, markets, stallMs } = options;
    this.opening = new Promise((resolve) => (this.opened = resolve));
    this.ending = new Promise((resolve) => (this.ended = resolve));
    this.reader = new FrameReader(connector);
    this.unanswered = new Set(markets);
    this.stallTimer = setTimeout(
      () => this.close(this.isAnswered ? 'it has gone silent' : 'it does not answer'),
      stallMs,
    );
    this.timers.push(this.stallTimer);
    // `ws` answers each ping with its payload, as Binance demands.
    this.socket = new WebSocket(connector.socket.url(baseUrl, markets), {
      headers: USER_AGENT,
      maxPayload: MAX_LINE_BYTES,
      perMessageDeflate: false,
    })
      .on('open', () => this.subscribe())
      .on('message', (bytes: Buffer) => this.receive(bytes))
      .on('unexpected-response', (_, { statusCode }) => this.close(`it answered ${statusCode}`, statusCode))
      .on('error', (error: NodeJS.ErrnoException) => this.close(reasonOf(error)))
      .on('close', (code) => this.close(`it closed with code ${code}`));
    if (!connector.socket.hasHeartbeats)
      for (const sign of ['ping', 'pong']) this.socket.on(sign, () => this.showLife());
  }

  /** Asks to be replaced, and keeps delivering meanwhile. */
  retire(reason: string): void {
    this.ended(reason);
  }

  close(reason: string, status?: number): void {
    if (this.isClosed) return;
    this.isClosed = true;
    for (const timer of this.timers) clearTimeout(timer);
    this.socket.terminate();
    this.opened({ kind: 'failed', reason, status });
    this.ended(reason);
  }

  private subscribe(): void {
    const { connector, markets, stallMs } = this.options;
    const { ping, lifetimeMs } = connector.socket;
    const subscription = connector.socket.subscription(markets);
    if (subscription === undefined) this.answer(markets);
    else this.socket.send(subscription);
    const sendPing = (): void => (ping === undefined ? this.socket.ping() : this.socket.send(ping));
    this.timers.push(setInterval(sendPing, Math.max(MIN_PING_INTERVAL_MS, stallMs / 3)));
    if (lifetimeMs !== undefined)
      this.timers.push(setTimeout(() => this.retire('it is near its end of life'), 0.95 * lifetimeMs));
  }

  private receive(bytes: Buffer): void {
    if (this.isClosed) return;
    const meaning = this.reader.read(bytes);
    const named = (names: readonly string[]): VenueMarket[] =>
      this.options.markets.filter(({ socketName }) => names.includes(socketName));
    if (meaning.kind === 'subscribed') this.answer(named(meaning.names));
    else if (meaning.kind === 'closing') this.retire(meaning.reason);
    else if (meaning.kind === 'refused') this.refuse(named([meaning.name ?? '']), meaning.reason);
    else if (meaning.kind === 'trades' && !this.isAnswered)
      this.answer(this.options.markets.filter(({ symbol }) => symbol === meaning.symbol));
    this.showLife();
    this.options.onFrame(bytes, meaning);
  }

  private refuse(named: readonly VenueMarket[], reason: string): void {
    if (this.isAnswered) {
      this.close(`it reported an error: ${reason}`);
      return;
    }
    const markets = named.length > 0 ? named : [...this.unanswered];
    for (const market of markets) this.refused.set(market, reason);
    this.answer(markets);
    // Some venues turn down the whole request for one market, and say nothing of the others.
    this.timers.push(setTimeout(() => this.answer(this.options.markets), this.options.stallMs / 10));
  }

  private answer(markets: readonly VenueMarket[]): void {
    for (const market of markets) this.unanswered.delete(market);
    if (this.unanswered.size > 0) return;
    this.isAnswered = true;
    this.opened({ kind: 'answered', refused: this.refused });
  }

  /** Until every market is answered for, the first deadline stands: heartbeats are no subscription. */
  private showLife(): void {
    if (this.isAnswered && !this.isClosed) this.stallTimer.refresh();
  }
}

function reasonOf(error: NodeJS.ErrnoException): string {
  if (error.code === 'WS_ERR_UNSUPPORTED_MESSAGE_LENGTH')
    return `it sent a frame larger than the limit of ${MAX_LINE_BYTES >> 20} MB`;
  return messageOf(error) || String(error.code);
}
