import { once } from 'node:events';
import type { ServerResponse } from 'node:http';
import { isIPv6, type AddressInfo } from 'node:net';
import { messageOf } from '@tickberg/iceberg';
import type { Lakehouse } from '@tickberg/lakehouse';
import { TickbergError } from '@tickberg/schema';
import type { Log } from '../log';
import type { Settings } from '../settings/schema';
import { durationMs } from '../settings/values';
import type { CommitAttempt } from './commits';
import { Health } from './health';
import type { Metrics } from './metrics';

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

export interface Served {
  readonly lakehouse: Lakehouse;
  /** The jobs of this process. It answers for the tables that they write. */
  readonly jobs: readonly string[];
  readonly log: Log;
}

/** What a process tells of itself, at `/health` and `/metrics`. */
export class Monitor extends Health {
  /** Each is asked at every scrape. */
  readonly feeds: (() => FeedReading)[] = [];
  private metrics: Metrics | undefined;

  constructor(private readonly settings: Settings) {
    super(durationMs(settings.stuck_after));
  }

  readonly onCommit = (attempt: CommitAttempt): void => this.metrics?.observeCommit(attempt);

  /** Serves while `work` runs, if there is a port. */
  async serve(served: Served, work: () => Promise<void>): Promise<void> {
    const { host, port } = this.settings;
    if (port === undefined) return work();
    const metrics = (this.metrics = new (await import('./metrics')).Metrics(this, served, this.settings));
    const { createServer } = await import('node:http');
    const server = createServer((request, response) => {
      const path = request.url?.split('?')[0];
      if (path === '/metrics') {
        metrics.text().then(
          (text) => response.writeHead(200, { 'content-type': metrics.contentType }).end(text),
          (error: unknown) => sendJson(response, 500, { error: messageOf(error) }),
        );
      } else if (path === '/health') {
        const summary = this.summary();
        sendJson(response, summary.status === 'failing' ? 503 : 200, summary);
      } else sendJson(response, 404, { error: 'not found' });
    });
    await once(server.listen(port, host), 'listening').catch((error: unknown) => {
      throw new TickbergError(
        'input',
        `Cannot serve on port ${port} of ${host} (${messageOf(error)}). Choose another with --port, or the setting host.`,
        error,
      );
    });
    const origin = `http://${isIPv6(host) ? `[${host}]` : host}:${(server.address() as AddressInfo).port}`;
    served.log.info({ url: `${origin}/health`, metrics: `${origin}/metrics` }, 'serving');
    try {
      await work();
    } finally {
      server.close();
      server.closeAllConnections();
    }
  }
}

function sendJson(response: ServerResponse, status: number, body: object): void {
  response.writeHead(status, { 'content-type': 'application/json' }).end(`${JSON.stringify(body)}\n`);
}
