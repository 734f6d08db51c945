import { unescape } from 'node:querystring';
import { stringifyExactJson } from '@tickberg/iceberg';
import { withSilenceLimit } from '@tickberg/runtime';
import { TickbergError } from '@tickberg/schema';
import type { AlertSink } from './delivery';

const REPLY_LIMIT_MS = 10_000;

/** Posts each alert as JSON. The address may hold a key, so no message repeats it. */
export function webhookSender(
  url: string,
  token: string | undefined,
  signal?: AbortSignal,
): AlertSink['send'] {
  const target = new URL(url);
  const login = `${unescape(target.username)}:${unescape(target.password)}`;
  const authorization =
    token === undefined
      ? login !== ':' && `Basic ${Buffer.from(login).toString('base64')}`
      : `Bearer ${token}`;
  target.username = target.password = '';
  return async (alert) => {
    const id = alert.alert_id as string;
    const headers = {
      'Content-Type': 'application/json',
      'User-Agent': 'tickberg',
      // Under the alert's own key, a receiver that drops repeats would drop the retraction.
      'Idempotency-Key': alert.status === 'retracted' ? `${id}.retracted` : id,
      ...(authorization !== false && { Authorization: authorization }),
    };
    const problem = await withSilenceLimit(REPLY_LIMIT_MS, signal, (limited) =>
      post(target, headers, stringifyExactJson(alert), limited),
    );
    if (problem !== undefined)
      throw new TickbergError(
        'unavailable',
        `The webhook at ${target.host} ${problem}. Alerts wait for it in their table.`,
      );
  };
}

/** Gives what went wrong, if anything. */
async function post(
  url: URL,
  headers: Record<string, string>,
  body: string,
  signal: AbortSignal,
): Promise<string | undefined> {
  try {
    const response = await fetch(url, { method: 'POST', headers, body, redirect: 'manual', signal });
    await response.body?.cancel();
    return response.ok ? undefined : `answered ${response.status}`;
  } catch (error) {
    if (signal.aborted) return 'did not answer in time';
    return `cannot be reached (${((error as Error).cause as NodeJS.ErrnoException | undefined)?.code ?? 'no reply'})`;
  }
}
