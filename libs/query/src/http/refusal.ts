import { isRetryable } from '@tickberg/runtime';
import { ParameterError } from '../parameter-error';

/** A request that is answered with this status and no data. */
export class Refusal extends Error {
  constructor(
    readonly status: number,
    message: string,
    readonly parameter?: string,
  ) {
    super(message);
  }

  get body(): { error: string; parameter?: string | undefined } {
    return { error: this.message, parameter: this.parameter };
  }
}

export function badParameter(name: string, problem: string, status: number = 400): Refusal {
  return new Refusal(status, `${name}: ${problem}`, name);
}

/** What the client is told of an error. The cause of a 5xx may name paths, so it is only for the log. */
export function refusalOf(error: unknown): Refusal {
  if (error instanceof Refusal) return error;
  if (error instanceof ParameterError) {
    const problem = error.message.replaceAll(/--(?=[a-z])/g, '');
    return badParameter(error.parameter, problem, error.kind === 'usage' ? 400 : 404);
  }
  if (isRetryable(error)) return new Refusal(503, 'The catalog or the storage cannot be reached. Try again.');
  const { name, statusCode = 500, message = '' } = error as Partial<Error> & { statusCode?: number };
  if (name === 'TimeoutError' || name === 'AbortError')
    return new Refusal(503, 'The query took too long. Narrow it with from and to.');
  // Fastify's own, such as for a malformed URL.
  if (statusCode < 500) return new Refusal(statusCode, message);
  return new Refusal(500, "The request failed. The server's log has the cause.");
}
