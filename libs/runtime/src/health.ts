import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { messageOf } from '@tickberg/iceberg';
import { TickbergError } from '@tickberg/schema';
import type { Log } from './log';
import { redact } from './safe-text';

/** Tells what is wrong with a part of the process, or with undefined that nothing is. */
export type HealthReport = (part: string, problem: string | undefined) => void;

export function jobPart(name: string): string {
  return `job ${name}`;
}

/** A job that cannot commit is `failing`. Any other trouble, such as one venue being down, is `degraded`. */
class Health {
  private readonly parts = new Map<string, string | undefined>();

  readonly report: HealthReport = (part, problem) => void this.parts.set(part, problem);

  summary(): { status: 'ok' | 'degraded' | 'failing'; parts: Record<string, string> } {
    const troubled = [...this.parts].filter(([, problem]) => problem !== undefined);
    const status = troubled.some(([part]) => part.startsWith(jobPart('')))
      ? 'failing'
      : troubled.length > 0
        ? 'degraded'
        : 'ok';
    return {
      status,
      parts: Object.fromEntries([...this.parts].map(([part, problem]) => [part, redact(problem ?? 'ok')])),
    };
  }
}

/** Serves `/health` on 127.0.0.1, if there is a port, while `work` runs. */
export async function withHealthServer(
  port: number | undefined,
  log: Log,
  work: (health: Health) => Promise<void>,
): Promise<void> {
  const health = new Health();
  if (port === undefined) return work(health);
  const server = createServer((request, response) => {
    const summary = request.url?.split('?')[0] === '/health' ? health.summary() : undefined;
    response.writeHead(summary === undefined ? 404 : summary.status === 'failing' ? 503 : 200, {
      'content-type': 'application/json',
    });
    response.end(`${JSON.stringify(summary ?? { error: 'not found' })}\n`);
  });
  await once(server.listen(port, '127.0.0.1'), 'listening').catch((error: unknown) => {
    throw new TickbergError(
      'input',
      `Cannot serve on port ${port} (${messageOf(error)}). Choose another with --port.`,
      error,
    );
  });
  log.info({ url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/health` }, 'serving');
  try {
    await work(health);
  } finally {
    server.close();
    server.closeAllConnections();
  }
}
