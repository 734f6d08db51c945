import { once } from 'node:events';
import type { RequestListener, Server, ServerResponse } from 'node:http';
import { isIPv6, type AddressInfo } from 'node:net';
import { messageOf } from '@tickberg/iceberg';
import { TickbergError } from '@tickberg/schema';

const PROBE_PATHS = ['/health', '/metrics'] as const;
export type ProbePath = (typeof PROBE_PATHS)[number];

export interface ProbeReply {
  readonly status: number;
  readonly contentType: string;
  readonly body: string;
}

/** One venue's sockets, as they are now. */
export interface FeedReading {
  readonly exchange: string;
  readonly connections: number;
  readonly reconnects: number;
  readonly frames: number;
  readonly droppedFrames: number;
  /** Since the last trade, or since the start. */
  readonly silentMs: number;
}

/** What a process can be asked about itself. Neither rejects. */
export interface OwnState {
  probe(path: ProbePath): Promise<ProbeReply>;
  readFeeds(): Promise<FeedReading[]>;
}

export interface Listening {
  readonly origin: string;
  close(): Promise<void>;
}

/** Opens a process's port, on which it may serve more than the probes. */
export type Listen = (own: OwnState) => Promise<Listening>;

export function jsonReply(status: number, body: object): ProbeReply {
  return { status, contentType: 'application/json', body: `${JSON.stringify(body)}\n` };
}

export function sendReply(response: ServerResponse, { status, contentType, body }: ProbeReply): void {
  response.writeHead(status, { 'content-type': contentType }).end(body);
}

/** Answers the probes, and leaves any other request to `otherwise`. */
export function probeListener(own: OwnState, otherwise?: RequestListener): RequestListener {
  return (request, response) => {
    const path = PROBE_PATHS.find((each) => each === request.url?.split('?')[0]);
    if (path !== undefined) void own.probe(path).then((reply) => sendReply(response, reply));
    else if (otherwise !== undefined) otherwise(request, response);
    else sendReply(response, jsonReply(404, { error: 'not found' }));
  };
}

export async function listenOn(server: Server, host: string, port: number): Promise<Listening> {
  await once(server.listen(port, host), 'listening').catch((error: unknown) => {
    throw new TickbergError(
      'input',
      `Cannot serve on port ${port} of ${host} (${messageOf(error)}). Choose another with --port, or the setting host.`,
      error,
    );
  });
  return {
    origin: `http://${isIPv6(host) ? `[${host}]` : host}:${(server.address() as AddressInfo).port}`,
    close: async () => {
      const closed = once(server.close(), 'close');
      server.closeAllConnections();
      await closed;
    },
  };
}
