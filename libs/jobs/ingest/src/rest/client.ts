import type { Get, Reply, RestRequest } from '@tickberg/exchanges';
import { messageOf } from '@tickberg/iceberg';
import { backoffMs } from '@tickberg/runtime';
import { TickbergError } from '@tickberg/schema';
import { RateLimiter } from '../rate-limiter';
import type { Surroundings, Venue } from '../venue';
import { blockedRegion, request } from './http';

const MAX_BACKOFF_MS = 30_000;
const THROTTLE_PAUSE_MS = 1000;
const MAX_THROTTLES = 10;

/** One venue's REST API, within its rate limit. Everything in a process that asks that venue shares one. */
export class RestClient {
  private readonly limiter: RateLimiter;

  constructor(
    private readonly venue: Venue,
    private readonly surroundings: Surroundings,
  ) {
    this.limiter = new RateLimiter(venue.connector.rest.budget, surroundings.clock);
  }

  /** Waits out throttling, and tries a few times after a fault that may pass. */
  readonly get: Get = (wanted) => this.fetch(wanted, 4, MAX_THROTTLES);

  /** For when there is a way to go on without an answer. */
  readonly getOnce: Get = (wanted) => this.fetch(wanted, 1, 1);

  private async fetch(wanted: RestRequest, maxFailures: number, maxThrottles: number): Promise<Buffer> {
    const { connector, restUrl } = this.venue;
    const { clock, log, signal } = this.surroundings;
    const service = `The REST API of ${connector.exchange} at ${restUrl} (exchanges.${connector.key}.rest_url)`;
    for (let failures = 0, throttles = 0; ;) {
      await this.limiter.take(wanted.weight ?? 1, signal);
      signal.throwIfAborted();
      const reply = await this.send(wanted).catch(
        (error: unknown) => `cannot be reached: ${messageOf(error)}`,
      );
      const status = typeof reply === 'string' ? 503 : (connector.rest.statusOf?.(reply) ?? reply.status);
      if (typeof reply !== 'string') {
        this.limiter.pause(
          Math.max(retryAfterMs(reply, clock.nowMs()), connector.rest.pauseMs?.(reply, clock.nowMs()) ?? 0),
        );
        if (status === 200) return reply.body;
      }
      if (status === 451) throw blockedRegion(service);
      const problem = `${service} ${typeof reply === 'string' ? reply : `answered ${reply.status}: ${excerpt(reply.body)}`}.`;
      if (status === 429 || status === 418) {
        this.limiter.pause(Math.min(MAX_BACKOFF_MS, THROTTLE_PAUSE_MS * 2 ** throttles));
        if (++throttles >= maxThrottles) throw new TickbergError('unavailable', problem);
        log.warn({ exchange: connector.exchange }, 'throttled by the venue; waiting');
      } else if (status < 500) throw new TickbergError('input', problem);
      else if (++failures >= maxFailures) throw new TickbergError('unavailable', problem);
      else await clock.sleep(backoffMs(failures, MAX_BACKOFF_MS), signal);
    }
  }

  private send({ path, query = {} }: RestRequest): Promise<Reply> {
    const { connector, restUrl } = this.venue;
    const search = new URLSearchParams(
      Object.entries(query).map(([name, value]): [string, string] => [name, String(value)]),
    );
    const url = restUrl + path + (search.size > 0 ? `?${search.toString()}` : '');
    return request(
      url,
      connector.rest.headers,
      this.surroundings.signal,
      async ({ status, headers }, chunks) => {
        const parts: Uint8Array[] = [];
        for await (const chunk of chunks) parts.push(chunk);
        return { status, headers, body: Buffer.concat(parts) };
      },
    );
  }
}

/** In seconds, or as a date. */
function retryAfterMs({ headers }: Reply, nowMs: number): number {
  const text = headers.get('retry-after') ?? '0';
  const ms = /^[\d.]+$/.test(text) ? Number(text) * 1000 : Date.parse(text) - nowMs;
  // Timers can fire a little early.
  return ms > 0 ? ms + 20 : 0;
}

function excerpt(body: Buffer): string {
  return body.toString('utf8', 0, 200).replace(/\s+/g, ' ').trim();
}
