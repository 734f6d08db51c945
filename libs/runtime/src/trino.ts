import { messageOf, parseExactJson } from '@tickberg/iceberg';
import { TickbergError } from '@tickberg/schema';
import { systemClock } from './clock';
import type { Settings } from './settings/schema';

// The protocol is a POST and then a chain of GETs. Trino's own client for Node would round its bigints.

const REQUEST_TIMEOUT_MS = 15_000;
const MAX_BUSY_REPLIES = 20;

export interface TrinoPage {
  readonly columns: readonly { readonly name: string; readonly type: string }[];
  /** Decimals and times are text. A bigint is a number while that is exact. */
  readonly rows: readonly (readonly unknown[])[];
}

interface Reply {
  readonly nextUri?: string;
  readonly columns?: TrinoPage['columns'];
  readonly data?: TrinoPage['rows'];
  readonly error?: { readonly message: string; readonly errorType: string };
}

/** Runs a statement in our catalog and namespace. Every page has the columns, and may have no rows. */
export async function* queryTrino(
  { trino, namespace }: Settings,
  sql: string,
): AsyncGenerator<TrinoPage, void> {
  if (trino.url === undefined)
    throw new TickbergError('usage', '--engine trino needs the setting trino.url.');
  const service = `Trino at ${trino.url} (trino.url)`;
  const headers = {
    'X-Trino-User': trino.user,
    'X-Trino-Source': 'tickberg',
    'X-Trino-Catalog': trino.catalog,
    'X-Trino-Schema': namespace,
    'X-Trino-Time-Zone': 'UTC',
    // Without it, times are rounded to milliseconds.
    'X-Trino-Client-Capabilities': 'PARAMETRIC_DATETIME',
    ...(trino.password && {
      Authorization: `Basic ${Buffer.from(`${trino.user}:${trino.password}`).toString('base64')}`,
    }),
  };
  let reply = await ask(service, `${trino.url.replace(/\/+$/, '')}/v1/statement`, {
    method: 'POST',
    headers,
    body: sql,
  });
  try {
    for (; ; reply = await ask(service, reply.nextUri, { headers })) {
      if (reply.error !== undefined) {
        throw new TickbergError(
          reply.error.errorType === 'USER_ERROR' ? 'input' : 'unavailable',
          `${service} failed the query: ${reply.error.message}`,
        );
      }
      if (reply.columns !== undefined) yield { columns: reply.columns, rows: reply.data ?? [] };
      if (reply.nextUri === undefined) return;
    }
  } finally {
    // A reader that stops early must not leave the query running.
    if (reply.nextUri !== undefined)
      await ask(service, reply.nextUri, { method: 'DELETE', headers }).catch(() => undefined);
  }
}

async function ask(service: string, url: string, request: RequestInit): Promise<Reply> {
  for (let busyReplies = 0; ; busyReplies++) {
    let status: number;
    let body: string;
    try {
      const response = await fetch(url, { ...request, signal: AbortSignal.timeout(REQUEST_TIMEOUT_MS) });
      [status, body] = [response.status, await response.text()];
      if (status === 200) return parseExactJson(body) as Reply;
    } catch (error) {
      throw new TickbergError(
        'unavailable',
        `${service} cannot be reached: ${messageOf((error as Error).cause ?? error)}.`,
        error,
      );
    }
    if (status === 401 || status === 403) {
      throw new TickbergError(
        'unavailable',
        `${service} refused our credentials (${status}). Check trino.user and trino.password.`,
      );
    }
    if (![429, 502, 503, 504].includes(status) || busyReplies >= MAX_BUSY_REPLIES) {
      throw new TickbergError('unavailable', `${service} answered ${status}: ${body.slice(0, 200)}`);
    }
    await systemClock.sleep(100);
  }
}
