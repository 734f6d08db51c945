import { once } from 'node:events';
import { createServer, request, type IncomingHttpHeaders, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { afterAll } from '@jest/globals';

export interface Seen {
  readonly method: string;
  readonly url: string;
  readonly headers: IncomingHttpHeaders;
  readonly body: Buffer;
}

export interface Answer {
  readonly status?: number;
  readonly headers?: IncomingHttpHeaders;
  /** Anything but text or bytes is sent as JSON. */
  readonly body?: unknown;
}

export interface StandIn {
  readonly url: string;
  readonly seen: readonly Seen[];
  readonly close: () => void;
}

/** Giving nothing leaves the reply to the handler, which may never send one. */
type Handler = (seen: Seen, response: ServerResponse) => Answer | undefined | Promise<Answer | undefined>;

const running: StandIn[] = [];
afterAll(() => running.forEach(({ close }) => close()));

/** An HTTP server on loopback. */
export async function standIn(handle: Handler): Promise<StandIn> {
  const seen: Seen[] = [];
  const server = createServer((incoming, response) => {
    const { method = '', url = '', headers } = incoming;
    const serve = async (): Promise<void> => {
      const each = { method, url, headers, body: await buffer(incoming) };
      seen.push(each);
      const answer = await handle(each, response);
      if (answer === undefined) return;
      const { status = 200, body = '' } = answer;
      response
        .writeHead(status, answer.headers)
        .end(typeof body === 'string' || Buffer.isBuffer(body) ? body : JSON.stringify(body));
    };
    serve().catch(() => response.destroy());
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const made = { url, seen, close: () => server.close().closeAllConnections() };
  running.push(made);
  return made;
}

/** Passes a request on as it is, so that its signature still holds. */
export function forward(target: string, { method, url, headers, body }: Seen): Promise<Answer> {
  return new Promise((resolve, reject) => {
    request(target + url, { method, headers, agent: false }, (reply) => {
      buffer(reply).then(
        (bytes) => resolve({ status: reply.statusCode, headers: reply.headers, body: bytes }),
        reject,
      );
    })
      .on('error', reject)
      .end(body);
  });
}
