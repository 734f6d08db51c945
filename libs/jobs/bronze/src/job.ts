import type { Job } from '@tickberg/runtime';
import { TickbergError } from '@tickberg/schema';

/** On its own, bronze has nothing to read without a broker. */
export function bronzeJob(): Job {
  throw new TickbergError(
    'usage',
    'The bronze job reads from a broker, which this version does not do. Use tickberg import.',
  );
}
