export type IcebergErrorKind =
  /** Another writer got there first. Nothing was committed. */
  | 'conflict'
  /** The commit may or may not have landed, or may yet land. */
  | 'commit-unknown'
  | 'not-found'
  | 'corrupt'
  | 'unsupported'
  /** The storage or catalog could not be reached or refused the request. */
  | 'unavailable';

export class IcebergError extends Error {
  override readonly name: string = 'IcebergError';
  readonly retryable: boolean;

  constructor(
    readonly kind: IcebergErrorKind,
    message: string,
    cause?: unknown,
  ) {
    super(message, { cause });
    this.retryable = kind !== 'corrupt' && kind !== 'unsupported';
  }
}

export function isIcebergError(error: unknown, kind: IcebergErrorKind): error is IcebergError {
  return error instanceof IcebergError && error.kind === kind;
}

/** For a failure while decoding a file. It is corrupt unless the failure already has a kind. */
export function unreadable(path: string, error: unknown): IcebergError {
  const kind = error instanceof IcebergError ? error.kind : 'corrupt';
  return new IcebergError(kind, `Cannot read ${path}: ${messageOf(error)}.`, error);
}

export function messageOf(error: unknown): string {
  return typeof error === 'object' && error !== null && 'message' in error
    ? String(error.message)
    : String(error);
}
