import { once } from 'node:events';
import type { RequestListener, Server } from 'node:http';
import { isIPv6, type AddressInfo } from 'node:net';
import { messageOf } from '@tickberg/iceberg';
import { TickbergError } from '@tickberg/schema';

export const PROBE_PATHS = ['/health', '/metrics'] as const;
export type ProbePath = (typeof PROBE_PATHS)[number];

export interface ProbeReply {
  readonly status: number;
  readonly contentType: string;
  readonly body: string;
}

/** Answers what a process is asked about itself. It never rejects. */
export type Probe = (path: ProbePath) => Promise<ProbeReply>;

export interface Listening {
  readonly origin: string;
  close(): Promise<void>;
}

/** Opens a process's port, on which it may serve more than the probes. */
export type Listen = (probe: Probe) => Promise<Listening>;

export function jsonReply(status: number, body: object): ProbeReply {
  return { status, contentType: 'application/json', body: `${JSON.stringify(body)}\n` };
}

/** Answers the probes, and leaves any other request to `otherwise`. */
export function probeListener(probe: Probe, otherwise?: RequestListener): RequestListener {
  return (request, response) => {
    const path = PROBE_PATHS.find((each) => each === request.url?.split('?')[0]);
    const send = ({ status, contentType, body }: ProbeReply): void =>
      void response.writeHead(status, { 'content-type': contentType }).end(body);
    if (path !== undefined) void probe(path).then(send);
    else if (otherwise !== undefined) otherwise(request, response);
    else send(jsonReply(404, { error: 'not found' }));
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
