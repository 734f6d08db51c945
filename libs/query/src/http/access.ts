import { hash, timingSafeEqual } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import type { Settings } from '@tickberg/runtime';
import { TickbergError } from '@tickberg/schema';

const LOOPBACK = /^(localhost|127(\.\d{1,3}){3}|::1|\[::1\])$/i;

export function refuseOpenServer({ host, api }: Settings): void {
  if (LOOPBACK.test(host) || api.key !== undefined) return;
  throw new TickbergError(
    'usage',
    `To listen on ${host} the API needs a key. Set api.key or TICKBERG_API_KEY, or leave host at 127.0.0.1.`,
  );
}

/** Any web page can point a name of its own at 127.0.0.1, and would then be let read the replies. */
export function isForeignHost({ host: header = '' }: IncomingHttpHeaders, { host, api }: Settings): boolean {
  if (!LOOPBACK.test(host)) return false;
  const name = header.replace(/:\d{1,5}$/, '').toLowerCase();
  return !LOOPBACK.test(name) && !api.hosts.some((allowed) => allowed.toLowerCase() === name);
}

export function lacksKey(headers: IncomingHttpHeaders, { api: { key } }: Settings): boolean {
  if (key === undefined) return false;
  const given = [headers['x-api-key'], /^Bearer +(\S+)$/i.exec(headers.authorization ?? '')?.[1]];
  const digestOf = (text: string): Buffer => hash('sha256', text, 'buffer');
  return !given.some((each) => typeof each === 'string' && timingSafeEqual(digestOf(each), digestOf(key)));
}
