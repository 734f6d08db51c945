import { queryOf, type Choices } from '../state/address';
import { Store } from '../state/store';

const KEY_STORED_AS = 'tickberg.key';

/** How the last request went. `locked` is for want of the right key. */
export const link = new Store<'connecting' | 'connected' | 'disconnected' | 'locked'>('connecting');

/** The server's own answer, as against a failure to reach it. */
export class Refused extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

export function hasKey(): boolean {
  return sessionStorage.getItem(KEY_STORED_AS) !== null;
}

/** It is kept until the tab is closed. */
export function keepKey(key: string): void {
  sessionStorage.setItem(KEY_STORED_AS, key);
  link.set('connecting');
}

/** Addresses are relative, so that the page works under a proxy's prefix. */
export async function request(route: string, parameters: Choices, signal: AbortSignal): Promise<Response> {
  const key = sessionStorage.getItem(KEY_STORED_AS);
  const headers = key === null ? undefined : { authorization: `Bearer ${key}` };
  const response = await fetch(`v1/${route}${queryOf(parameters)}`, { headers, signal }).catch(
    (error: unknown) => {
      if (!signal.aborted && link.value !== 'locked') link.set('disconnected');
      throw error;
    },
  );
  // A proxy answers so for a server that has gone.
  const isGone = response.status === 502 || response.status === 504;
  link.set(response.status === 401 ? 'locked' : isGone ? 'disconnected' : 'connected');
  if (response.ok) return response;
  const body = (await response.json().catch(() => ({}))) as { error?: string };
  throw new Refused(response.status, body.error ?? `The server answered ${response.status}.`);
}

export async function get<Body>(route: string, parameters: Choices, signal: AbortSignal): Promise<Body> {
  return (await (await request(route, parameters, signal)).json()) as Body;
}
