import { TickbergError } from '@tickberg/schema';

/** A question that cannot be answered because of one flag, which in the API is a parameter. */
export class ParameterError extends TickbergError {
  /** The kind is `usage` for a wrong value, and `input` for one that names nothing held. */
  constructor(
    kind: 'usage' | 'input',
    readonly parameter: string,
    message: string,
  ) {
    super(kind, message);
  }
}
