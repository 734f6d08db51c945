export const MAX_ATTEMPTS = 3;
const SILENCE_MS = 10_000;

export interface ClientConfig {
  readonly maxAttempts: number;
  readonly requestHandler: { readonly connectionTimeout: number; readonly socketTimeout: number };
}

/** What every AWS client starts from. Left to itself, the SDK waits many minutes on a silent connection. */
export function clientConfig(silenceMs: number = SILENCE_MS): ClientConfig {
  // The SDK's version is pinned, so its notice about later versions needing a newer Node is only noise.
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';
  return {
    maxAttempts: MAX_ATTEMPTS,
    requestHandler: { connectionTimeout: silenceMs, socketTimeout: silenceMs },
  };
}
