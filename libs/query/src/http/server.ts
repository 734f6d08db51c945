import { createServer, type RequestListener } from 'node:http';
import { messageOf } from '@tickberg/iceberg';
import type { Lakehouse } from '@tickberg/lakehouse';
import {
  connect,
  jobLog,
  jsonReply,
  listenOn,
  preferShortPauses,
  probeListener,
  sendReply,
  type Listening,
  type OwnState,
  type Settings,
} from '@tickberg/runtime';
import { isForeignHost, refuseOpenServer } from './access';
import { IDLE_CONNECTION_MS, MAX_CONNECTIONS } from './limits';

const DEFAULT_PORT = 8787;

export interface ServerOptions {
  readonly settings: Settings;
  /** Of the folder that apps/web is built into. */
  readonly dashboardUrl: string;
}

/**
 * The API, the dashboard and the probes on one port. All but the probes load at the first request for them.
 * It connects by itself unless this thread already has the lakehouse.
 */
export async function startServer(
  { settings, dashboardUrl }: ServerOptions,
  own: OwnState,
  connected?: Lakehouse,
): Promise<Listening> {
  refuseOpenServer(settings);
  const load = async (): Promise<RequestListener> => {
    preferShortPauses();
    const lakehouse = connected ?? (await connect(settings));
    const backing = { lakehouse, settings, own, log: await jobLog(settings, 'api') };
    return (await import('./app')).createApp(backing, dashboardUrl);
  };
  let app: Promise<RequestListener> | undefined;
  const answer = probeListener(own, (request, response) => {
    (app ??= load()).then(
      (route) => route(request, response),
      (error: unknown) => sendReply(response, jsonReply(500, { error: messageOf(error) })),
    );
  });
  const server = createServer((request, response) => {
    if (!isForeignHost(request.headers, settings)) return answer(request, response);
    sendReply(
      response,
      jsonReply(403, { error: 'This Host is refused. Use localhost, or add it to api.hosts.' }),
    );
  });
  server.maxConnections = MAX_CONNECTIONS;
  server.timeout = IDLE_CONNECTION_MS;
  // Node's own 5 s would now and then reset a client that polls at that pace, or a proxy that keeps connections longer.
  server.keepAliveTimeout = IDLE_CONNECTION_MS;
  const { host, port } = settings;
  if (port !== undefined) return listenOn(server, host, port);
  // Nobody asked for this port, so its being taken must not stop a capture.
  return listenOn(server, host, DEFAULT_PORT).catch(() => listenOn(server, host, 0));
}
