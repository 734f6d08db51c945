import http from 'node:http';
import https from 'node:https';

const DEFAULT_TIMEOUT_MS = 10_000;
/** An idle connection is closed before most servers would, so that a commit is not sent into one that is closing. */
const KEPT_ALIVE = { keepAlive: true, timeout: 4000 };
const AGENTS = { http: new http.Agent(KEPT_ALIVE), https: new https.Agent(KEPT_ALIVE) };
/** Failures that come before any of the request has left. */
const UNSENT = /^(ECONNREFUSED|ENOTFOUND|EAI_AGAIN)$|CERT/;
const TIMED_OUT = 'timed out';

export interface HttpRequest {
  readonly method?: string | undefined;
  readonly headers?: Readonly<Record<string, string>>;
  readonly body?: string | undefined;
}

export interface Reply {
  readonly status: number;
  readonly text: string;
}

export class NoReply extends Error {
  readonly isTimeout: boolean;
  readonly mayHaveArrived: boolean;

  constructor(reason: string, cause?: unknown) {
    super(reason, { cause });
    this.isTimeout = reason === TIMED_OUT;
    this.mayHaveArrived = !UNSENT.test(reason);
  }
}

/**
 * One request and its whole reply. Redirects are not followed, so secrets go only where the settings say.
 * Not by `fetch`, which takes several times the processor time, and loads a parser of its own in each thread.
 */
export async function exchange(
  url: string,
  { method, headers, body }: HttpRequest,
  timeoutMs = DEFAULT_TIMEOUT_MS,
): Promise<Reply> {
  let timer: NodeJS.Timeout | undefined;
  try {
    return await new Promise<Reply>((resolve, reject) => {
      const [client, agent] = /^https:/i.test(url) ? [https, AGENTS.https] : [http, AGENTS.http];
      const options = {
        method,
        agent,
        headers: { accept: 'application/json', 'user-agent': 'tickberg', ...headers },
      };
      const request = client.request(url, options, (response) => {
        const parts: Buffer[] = [];
        response
          .on('data', (part: Buffer) => parts.push(part))
          .on('error', reject)
          .on('end', () =>
            resolve({ status: response.statusCode ?? 0, text: Buffer.concat(parts).toString() }),
          );
      });
      timer = setTimeout(() => {
        reject(new NoReply(TIMED_OUT));
        request.destroy();
      }, timeoutMs);
      request.on('error', reject).end(body);
    });
  } catch (error) {
    if (error instanceof NoReply) throw error;
    const { code, name } = error as NodeJS.ErrnoException;
    // Not the error's own message, which can quote a header.
    throw new NoReply(code ?? name, error);
  } finally {
    clearTimeout(timer);
  }
}

/** Undefined for anything but a JSON object, such as a proxy's error page. */
export function objectIn(
  text: string,
  parse: (text: string) => unknown = JSON.parse,
): Record<string, unknown> | undefined {
  try {
    const value = parse(text);
    return typeof value === 'object' && value !== null ? (value as Record<string, unknown>) : undefined;
  } catch {
    return undefined;
  }
}
