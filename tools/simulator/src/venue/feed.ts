import type { Socket } from 'node:net';
import type { Market } from '../market/market';
import { Connection, GOING_AWAY, type StallableSocket } from './connection';
import type { Dialect, SocketProtocol } from './dialect';
import type { Limit } from './limits';
import { textReply, type Reply } from './reply';
import type { VenueState } from './state';
import { unavailability } from './unavailability';

/** One venue's sockets: who may connect, and which trades reach them. */
export class Feed {
  connections = 0;
  mostOpenSockets = 0;
  downUntilMs = 0;
  tradesToLose = 0;
  framesToCut = 0;
  private readonly open = new Map<Connection, SocketProtocol>();
  private readonly attempts: Limit;

  constructor(
    private readonly dialect: Dialect,
    private readonly state: VenueState,
  ) {
    this.attempts = dialect.connectionLimit(state.timeScale);
  }

  get openSockets(): number {
    return this.open.size;
  }

  /** Counts an attempt to connect, and gives the reply if it is turned away. */
  admit(url: URL): Reply | undefined {
    const isWithinLimit = this.attempts.take();
    if (!isWithinLimit) this.state.limitBreaches++;
    const refusal = unavailability(this.state, this.downUntilMs);
    if (refusal !== undefined) return refusal;
    if (!isWithinLimit) return textReply(429, 'Too many connection attempts');
    return this.dialect.isSocketPath(url.pathname) ? undefined : textReply(404, 'Not Found');
  }

  accept(socket: StallableSocket, tcp: Socket, url: URL): void {
    const connection: Connection = new Connection(socket, tcp, this.state.timeScale, () =>
      this.open.delete(connection),
    );
    const protocol = this.dialect.openSocket(connection, this.state, url);
    this.connections++;
    if (connection.isLive) this.open.set(connection, protocol);
    this.mostOpenSockets = Math.max(this.mostOpenSockets, this.open.size);
    socket.on('message', (data: Buffer) => {
      if (connection.isLive) protocol.onMessage(data.toString());
    });
    socket.on('ping', (payload) => {
      if (connection.isLive) protocol.onPing?.();
      connection.pong(payload);
    });
    socket.on('pong', (payload) => {
      this.state.pongs++;
      if (connection.isLive) protocol.onPong?.(payload.toString());
    });
  }

  /** Sends the market's trades from index `start` on. */
  publish(market: Market, start: number): void {
    const indexes = market.oldest(Infinity, start);
    const lost = Math.min(this.tradesToLose, indexes.length);
    this.tradesToLose -= lost;
    this.send(market, indexes.slice(lost));
  }

  replay(count: number): void {
    for (const market of this.state.markets) this.send(market, market.newest(count));
  }

  drop(how: 'reset' | 'close'): void {
    for (const connection of this.open.keys()) {
      if (how === 'reset') connection.reset();
      else connection.close(GOING_AWAY);
    }
  }

  stall(ms: number | undefined): void {
    for (const connection of this.open.keys()) connection.stall(ms);
  }

  announceShutdown(closeAfterMs: number): void {
    for (const [connection, protocol] of this.open) {
      connection.closeAfter(closeAfterMs);
      if (protocol.shutdownNotice !== undefined) connection.send(protocol.shutdownNotice());
    }
  }

  private send(market: Market, indexes: readonly number[]): void {
    if (indexes.length === 0) return;
    for (const [connection, protocol] of this.open) {
      if (!connection.isLive) continue;
      const frames = protocol.tradeFrames(market, indexes);
      for (let at = 0; at < frames.length && this.framesToCut > 0; at++, this.framesToCut--) {
        frames[at] = frames[at].slice(0, frames[at].length >> 1);
      }
      connection.sendAll(frames);
    }
  }
}
