import { link } from './request';

/** The server sends a heartbeat every 10 s. */
const SILENCE_MS = 25_000;

/** The rows in a reply of server-sent events, as many at a time as have come. `EventSource` cannot send a key. */
export async function* rowsIn<Row>(response: Response, signal: AbortSignal): AsyncGenerator<Row[]> {
  const reader = response.body?.pipeThrough(new TextDecoderStream()).getReader();
  if (reader === undefined) return;
  const cancel = (): void => void reader.cancel().catch(() => undefined);
  try {
    for (let rest = ''; ;) {
      const silence = setTimeout(cancel, SILENCE_MS);
      const { done, value } = await reader.read().finally(() => clearTimeout(silence));
      if (done) return;
      const lines = (rest + value).split('\n');
      rest = lines.pop() ?? '';
      yield lines.filter((line) => line.startsWith('data: ')).map((line) => JSON.parse(line.slice(6)) as Row);
    }
  } finally {
    cancel();
    if (!signal.aborted) link.set('disconnected');
  }
}
