export type ErrorKind =
  /** The command line or the settings are wrong. */
  | 'usage'
  /** A file or a reply cannot be used. */
  | 'input'
  /** A venue will not serve us, and asking again will not change that. */
  | 'refused'
  /** A service is down or refuses our credentials; it may pass. */
  | 'unavailable'
  /** Stored data breaks a guarantee. */
  | 'integrity';

/** An error for users: its message says what happened, where, and what to do next. */
export class TickbergError extends Error {
  override readonly name: string = 'TickbergError';
  readonly retryable: boolean;

  constructor(
    readonly kind: ErrorKind,
    message: string,
    cause?: unknown,
  ) {
    super(message, { cause });
    this.retryable = kind === 'unavailable';
  }
}

/** A piece of some input, for a message. */
export function quoted(text: string): string {
  return JSON.stringify(text.slice(0, 60));
}
