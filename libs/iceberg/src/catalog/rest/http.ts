const DEFAULT_TIMEOUT_MS = 10_000;
/** Failures that come before any of the request has left. */
const UNSENT = /^(ECONNREFUSED|ENOTFOUND|EAI_AGAIN|UND_ERR_CONNECT_TIMEOUT|bad port)$|CERT/;

export interface Reply {
  readonly status: number;
  readonly text: string;
}

export class NoReply extends Error {
  readonly isTimeout: boolean;
  readonly mayHaveArrived: boolean;

  constructor(error: unknown) {
    const { name, cause } = error as { name?: string; cause?: { code?: string; message?: string } };
    const isTimeout = name === 'TimeoutError';
    // Not the error's own message, which can quote a header.
    super(isTimeout ? 'timed out' : (cause?.code ?? cause?.message ?? name), { cause });
    this.isTimeout = isTimeout;
    this.mayHaveArrived = !UNSENT.test(this.message);
  }
}

/** One request and its whole reply. Redirects are not followed, so secrets go only where the settings say. */
export async function exchange(
  url: string,
  request: RequestInit,
  timeoutMs = DEFAULT_TIMEOUT_MS,
): Promise<Reply> {
  try {
    const response = await fetch(url, {
      ...request,
      redirect: 'manual',
      signal: AbortSignal.timeout(timeoutMs),
    });
    return { status: response.status, text: await response.text() };
  } catch (error) {
    throw new NoReply(error);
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
