import type { Socket } from 'node:net';
import { WebSocket } from 'ws';

const MAX_BUFFERED_BYTES = 32 * 1024 * 1024;

export const GOING_AWAY = 1001;
export const POLICY_VIOLATION = 1008;

/** `ws` answers a client's close frame by calling `close`, which a silent socket must hold back too. */
export class StallableSocket extends WebSocket {
  /** What waits for the end of a stall. Undefined when there is no stall. */
  held: (() => void)[] | undefined;

  override close(code?: number, reason?: string | Buffer): void {
    if (this.held === undefined) super.close(code, reason);
    else this.held.push(() => super.close(code, reason));
  }
}

/** One client's socket with its timers, all of which a stall silences. */
export class Connection {
  private readonly timers = new Set<NodeJS.Timeout>();
  private stallTimer: NodeJS.Timeout | undefined;
  private isOpen = true;

  constructor(
    private readonly socket: StallableSocket,
    private readonly tcp: Socket,
    private readonly timeScale: number,
    private readonly onEnd: () => void,
  ) {
    socket.on('close', () => this.end());
    // `ws` closes the socket itself after a protocol error; unheard, the event would end the process.
    socket.on('error', () => this.end());
  }

  get isLive(): boolean {
    return this.isOpen && this.socket.held === undefined;
  }

  send(frame: string): void {
    this.sendAll([frame]);
  }

  sendAll(frames: readonly string[]): void {
    if (frames.length === 0 || !this.mayWrite()) return;
    // One write for the batch, as a system call for each frame would cost more than all the rest.
    this.tcp.cork();
    for (const frame of frames) this.socket.send(frame);
    this.tcp.uncork();
  }

  ping(payload: string): void {
    if (this.mayWrite()) this.socket.ping(payload);
  }

  pong(payload: Buffer): void {
    if (this.mayWrite()) this.socket.pong(payload);
  }

  /** A repeating protocol timer. A stall skips its turns. */
  every(periodMs: number, action: () => void): void {
    this.timers.add(setInterval(() => this.isLive && action(), periodMs / this.timeScale));
  }

  /** A protocol deadline. A stall puts it off. */
  after(delayMs: number, action: () => void): void {
    const fire = (): unknown => (this.socket.held === undefined ? action() : this.socket.held.push(action));
    this.timers.add(setTimeout(fire, delayMs / this.timeScale));
  }

  stall(ms: number | undefined): void {
    this.socket.held ??= [];
    clearTimeout(this.stallTimer);
    if (ms !== undefined) this.stallTimer = setTimeout(() => this.recover(), ms);
  }

  closeAfter(realMs: number): void {
    this.timers.add(setTimeout(() => this.close(GOING_AWAY), realMs));
  }

  close(code: number, reason?: string): void {
    this.socket.held = undefined;
    this.socket.close(code, reason);
    this.end();
  }

  reset(): void {
    // A socket that is already shutting down cannot be reset.
    if (this.tcp.writable) this.tcp.resetAndDestroy();
    else this.tcp.destroy();
    this.end();
  }

  /** Checked before a batch and not within it, so that one big batch alone never cuts a client off. */
  private mayWrite(): boolean {
    if (this.isLive && this.socket.bufferedAmount > MAX_BUFFERED_BYTES) this.reset();
    return this.isLive;
  }

  private recover(): void {
    const actions = this.socket.held ?? [];
    this.socket.held = undefined;
    for (const action of actions) action();
  }

  private end(): void {
    if (!this.isOpen) return;
    this.isOpen = false;
    for (const timer of [...this.timers, this.stallTimer]) clearTimeout(timer);
    this.onEnd();
  }
}
