import { messageOf } from '@tickberg/iceberg';
import type { Lakehouse } from '@tickberg/lakehouse';
import type { Log } from '../log';
import type { Settings } from '../settings/schema';
import { durationMs } from '../settings/values';
import type { CommitAttempt } from './commits';
import { Health } from './health';
import {
  jsonReply,
  listenOn,
  probeListener,
  type FeedReading,
  type Listen,
  type ProbePath,
  type ProbeReply,
} from './listen';
import type { Metrics } from './metrics';

export interface Served {
  readonly lakehouse: Lakehouse;
  /** The jobs of this process. It answers for the tables that they write. */
  readonly jobs: readonly string[];
  readonly log: Log;
  /** Without it, the probes alone are served, and only if the settings have a port. */
  readonly listen?: Listen | undefined;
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

  /** Serves while `work` runs. */
  async serve(served: Served, work: () => Promise<void>): Promise<void> {
    const listen = served.listen ?? listenForProbes(this.settings);
    if (listen === undefined) return work();
    const metrics = (this.metrics = new (await import('./metrics')).Metrics(this, served, this.settings));
    const listening = await listen({
      probe: (path) => this.answer(path, metrics),
      readFeeds: () => Promise.resolve(this.feeds.map((read) => read())),
    });
    const { origin } = listening;
    const dashboard = served.listen && `${origin}/`;
    served.log.info({ dashboard, url: `${origin}/health`, metrics: `${origin}/metrics` }, 'serving');
    await work().finally(() => listening.close());
  }

  private async answer(path: ProbePath, metrics: Metrics): Promise<ProbeReply> {
    if (path === '/health') {
      const summary = this.summary();
      return jsonReply(summary.status === 'failing' ? 503 : 200, summary);
    }
    try {
      return { status: 200, contentType: metrics.contentType, body: await metrics.text() };
    } catch (error) {
      return jsonReply(500, { error: messageOf(error) });
    }
  }
}

function listenForProbes({ host, port }: Settings): Listen | undefined {
  if (port === undefined) return undefined;
  return async (own) => listenOn((await import('node:http')).createServer(probeListener(own)), host, port);
}
