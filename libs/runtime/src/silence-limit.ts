/**
 * Runs a request under a signal of its own. That aborts with `signal`, when the request ends, or after `limitMs`
 * without a call of `heard`. `AbortSignal.any` would keep each one alive for as long as `signal` lives.
 */
export async function withSilenceLimit<Outcome>(
  limitMs: number,
  signal: AbortSignal | undefined,
  request: (limited: AbortSignal, heard: () => void) => Promise<Outcome>,
): Promise<Outcome> {
  const controller = new AbortController();
  const stop = (): void => controller.abort();
  const timer = setTimeout(() => controller.abort(new Error('it does not answer')), limitMs);
  signal?.addEventListener('abort', stop);
  if (signal?.aborted === true) stop();
  try {
    return await request(controller.signal, () => void timer.refresh());
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener('abort', stop);
    stop();
  }
}
