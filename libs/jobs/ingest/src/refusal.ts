import { TickbergError } from '@tickberg/schema';

/** A failure that waiting will not mend, such as an unknown market. It must stop no other market. */
export function isRefusal(error: unknown): error is TickbergError {
  return error instanceof TickbergError && !error.retryable;
}
