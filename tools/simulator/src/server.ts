import { once } from 'node:events';
import { createServer, STATUS_CODES, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo, Socket } from 'node:net';
import { WebSocketServer } from 'ws';
import { decodePath } from './venue/client-input';
import { StallableSocket } from './venue/connection';
import { textReply, type Reply } from './venue/reply';
import type { SimulatedVenue } from './venue/simulated-venue';

const MAX_CLIENT_MESSAGE_BYTES = 1024 * 1024;
/** Longer than clients keep theirs, so that none reuses a connection just as it is closed here. */
const KEEP_ALIVE_MS = 120_000;
const NOT_FOUND = textReply(404, 'Not Found');

export interface Listener {
  /** Host and port, as they go in a URL. */
  authority: string;
  close(): Promise<void>;
}

/** Serves each venue's sockets and REST under `/<venue>`. */
export async function listen(
  venues: readonly SimulatedVenue[],
  host: string,
  port: number,
): Promise<Listener> {
  const upgrader = new WebSocketServer({
    noServer: true,
    autoPong: false,
    maxPayload: MAX_CLIENT_MESSAGE_BYTES,
    WebSocket: StallableSocket,
  });
  const sockets = new Set<Socket>();
  const server = createServer({ keepAliveTimeout: KEEP_ALIVE_MS }, (request, response) => {
    void answer(venues, request)
      .catch((error: unknown) => textReply(500, String(error)))
      .then((reply) => respond(response, reply));
  });
  server.on('connection', (tcp) => {
    sockets.add(tcp);
    tcp.on('close', () => sockets.delete(tcp));
  });
  server.on('upgrade', (request, _, head) => {
    const tcp = request.socket;
    const target = route(venues, request);
    if (target === undefined) return refuseUpgrade(tcp, NOT_FOUND);
    const { feed } = target.venue;
    const refusal = feed.admit(target.url);
    if (refusal !== undefined) return refuseUpgrade(tcp, refusal);
    upgrader.handleUpgrade(request, tcp, head, (socket) => feed.accept(socket, tcp, target.url));
  });
  await once(server.listen(port, host), 'listening');
  return {
    authority: authorityOf(server.address() as AddressInfo),
    async close() {
      const closed = once(server.close(), 'close');
      for (const tcp of sockets) tcp.destroy();
      await closed;
    },
  };
}

/** The venue asked for, and the URL as the real venue would see it. */
function route(
  venues: readonly SimulatedVenue[],
  request: IncomingMessage,
): { venue: SimulatedVenue; url: URL } | undefined {
  const [, name, rest] = /^\/(\w+)([/?].*|)$/.exec(request.url ?? '') ?? [];
  const venue = venues.find((each) => each.name === name);
  return venue && { venue, url: new URL(`http://${name}${rest}`) };
}

async function answer(venues: readonly SimulatedVenue[], request: IncomingMessage): Promise<Reply> {
  const target = route(venues, request);
  if (target === undefined) return NOT_FOUND;
  if (request.method !== 'GET' && request.method !== 'HEAD') return textReply(405, 'Method Not Allowed');
  const { pathname, searchParams, search } = target.url;
  return target.venue.gateway.answer(
    { path: decodePath(pathname), query: searchParams, headers: request.headers },
    search,
  );
}

function respond(response: ServerResponse, { status, headers, body }: Reply): void {
  response.writeHead(status, { ...headers, 'Content-Length': Buffer.byteLength(body) }).end(body);
}

function refuseUpgrade(tcp: Socket, { status, headers, body }: Reply): void {
  const fields = Object.entries({
    ...headers,
    'Content-Length': Buffer.byteLength(body),
    Connection: 'close',
  });
  const lines = [`HTTP/1.1 ${status} ${STATUS_CODES[status]}`, ...fields.map((field) => field.join(': '))];
  // The HTTP server has let go of this socket, and with it of its errors.
  tcp.on('error', () => tcp.destroy());
  tcp.end(`${lines.join('\r\n')}\r\n\r\n${body.toString()}`, () => tcp.destroy());
}

function authorityOf({ address, family, port }: AddressInfo): string {
  // "Every interface" is not an address that a client can be given.
  if (address === '0.0.0.0' || address === '::') return `127.0.0.1:${port}`;
  return family === 'IPv6' ? `[${address}]:${port}` : `${address}:${port}`;
}
