import { messageOf } from '@tickberg/iceberg';
import { TickbergError } from '@tickberg/schema';

const SILENCE_LIMIT_MS = 15_000;

export const USER_AGENT = { 'User-Agent': 'tickberg' };

/** A GET whose body `read` takes piece by piece. It fails when the server is silent for too long, however long the body. */
export async function request<Outcome>(
  url: string,
  headers: Readonly<Record<string, string>> | undefined,
  signal: AbortSignal,
  read: (response: Response, chunks: AsyncIterable<Uint8Array>) => Promise<Outcome>,
): Promise<Outcome> {
  const controller = new AbortController();
  const stop = (): void => controller.abort();
  const timer = setTimeout(() => controller.abort(new Error('it does not answer')), SILENCE_LIMIT_MS);
  signal.addEventListener('abort', stop);
  async function* chunksOf({ body }: Response): AsyncGenerator<Uint8Array> {
    for await (const chunk of (body ?? []) as AsyncIterable<Uint8Array>) {
      timer.refresh();
      yield chunk;
    }
  }
  try {
    const response = await fetch(url, { headers: { ...USER_AGENT, ...headers }, signal: controller.signal });
    return await read(response, chunksOf(response));
  } catch (error) {
    // `fetch` itself says only "fetch failed".
    const cause = (error as Error).cause as NodeJS.ErrnoException | undefined;
    throw error instanceof TickbergError || cause === undefined
      ? error
      : new Error(messageOf(cause) || cause.code, { cause: error });
  } finally {
    clearTimeout(timer);
    signal.removeEventListener('abort', stop);
    stop();
  }
}

export function blockedRegion(service: string): TickbergError {
  return new TickbergError(
    'refused',
    `${service} does not serve this region (HTTP 451). Run it from a region that the venue serves.`,
  );
}
