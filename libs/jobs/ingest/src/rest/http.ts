import { messageOf } from '@tickberg/iceberg';
import { withSilenceLimit } from '@tickberg/runtime';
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
  try {
    return await withSilenceLimit(SILENCE_LIMIT_MS, signal, async (limited, heard) => {
      const response = await fetch(url, { headers: { ...USER_AGENT, ...headers }, signal: limited });
      return read(response, chunksOf(response, heard));
    });
  } catch (error) {
    // `fetch` itself says only "fetch failed".
    const cause = (error as Error).cause as NodeJS.ErrnoException | undefined;
    throw error instanceof TickbergError || cause === undefined
      ? error
      : new Error(messageOf(cause) || cause.code, { cause: error });
  }
}

async function* chunksOf({ body }: Response, heard: () => void): AsyncGenerator<Uint8Array> {
  for await (const chunk of (body ?? []) as AsyncIterable<Uint8Array>) {
    heard();
    yield chunk;
  }
}

export function blockedRegion(service: string): TickbergError {
  return new TickbergError(
    'refused',
    `${service} does not serve this region (HTTP 451). Run it from a region that the venue serves.`,
  );
}
