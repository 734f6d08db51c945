import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { WebSocket, type ClientOptions } from 'ws';
import type { Simulator, SimulatorOptions, Venue } from './api';
import { startSimulator } from './simulator';
import { objectOf, parseJson, type JsonObject } from './venue/client-input';

const POLL_MS = 2;
const PATIENCE_MS = 20_000;

const simulators: Simulator[] = [];

/** Paused unless told otherwise, so that a test makes exactly the trades it wants. */
export async function start(options: Partial<SimulatorOptions> = {}): Promise<Simulator> {
  const simulator = await startSimulator({ seed: 7, paused: true, ...options });
  simulators.push(simulator);
  return simulator;
}

export async function closeAll(): Promise<void> {
  await Promise.all(simulators.splice(0).map((simulator) => simulator.close()));
}

export async function until(isMet: () => unknown): Promise<void> {
  const deadlineMs = performance.now() + PATIENCE_MS;
  while (!isMet()) {
    if (performance.now() > deadlineMs) throw new Error(`gave up waiting for ${isMet.toString()}`);
    await sleep(POLL_MS);
  }
}

export async function get(
  simulator: Simulator,
  venue: Venue,
  path: string,
  headers: Record<string, string> = {},
): Promise<{ status: number; headers: Headers; body: unknown }> {
  const response = await fetch(simulator.exchanges[venue].rest_url + path, { headers });
  return { status: response.status, headers: response.headers, body: parseJson(await response.text()) };
}

/** An exact decimal as a whole number of 10^-8. */
export function units(decimal: string): bigint {
  const [whole, fraction = ''] = decimal.split('.');
  return BigInt(whole + fraction.padEnd(8, '0'));
}

/** A socket that keeps everything it receives. */
export class Client {
  readonly texts: string[] = [];
  readonly closed: Promise<number>;

  constructor(readonly socket: WebSocket) {
    socket.on('message', (data: Buffer) => this.texts.push(data.toString()));
    socket.on('error', () => socket.terminate());
    this.closed = new Promise((resolve) => socket.on('close', resolve));
  }

  get frames(): JsonObject[] {
    return this.texts.map((text) => objectOf(parseJson(text)));
  }

  send(message: unknown): void {
    this.socket.send(JSON.stringify(message));
  }

  /** Every frame that the venue sent, or owed in reply, before this call: a pong cannot overtake them. */
  async settle(): Promise<JsonObject[]> {
    this.socket.ping();
    await once(this.socket, 'pong');
    return this.frames;
  }
}

export async function connect(
  simulator: Simulator,
  venue: Venue,
  path: string,
  options?: ClientOptions,
): Promise<Client> {
  const client = new Client(new WebSocket(simulator.exchanges[venue].ws_urls[0] + path, options));
  await once(client.socket, 'open');
  return client;
}
