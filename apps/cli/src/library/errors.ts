import { IcebergError } from '@tickberg/iceberg';
import { redact } from '@tickberg/runtime';
import { TickbergError } from '@tickberg/schema';

/**
 * Programs get one class of error, and will log it, so it has no secret in its message and no cause that might.
 * Anything else is a bug, and stays as it is.
 */
export function rethrow(error: unknown): never {
  if (error instanceof IcebergError)
    throw new TickbergError(error.retryable ? 'unavailable' : 'integrity', redact(error.message));
  if (error instanceof TickbergError) throw new TickbergError(error.kind, redact(error.message));
  throw error;
}
