import { awsProblem, type SdkError } from '../../aws/problem';
import { IcebergError, type IcebergErrorKind } from '../../error';

/** A database, or with a name one of its tables. */
export interface GlueResource {
  readonly namespace: string;
  readonly name?: string;
}

const CHANGES = /^(Create|Update)Table$/;

export function glueError(action: string, { namespace, name }: GlueResource, error: unknown): IcebergError {
  const resource =
    name === undefined ? `the Glue database ${namespace}` : `the Glue table ${namespace}.${name}`;
  return new IcebergError(
    kindOf(error as SdkError, CHANGES.test(action)),
    awsProblem({ action: `glue:${action}`, resource, setting: 'namespace' }, error),
  );
}

function kindOf({ name, $metadata }: SdkError, isChange: boolean): IcebergErrorKind {
  const { httpStatusCode: status, attempts = 1 } = $metadata ?? {};
  const isRefused = status !== undefined && status < 500 && name !== 'OperationTimeoutException';
  // The SDK sends a request again when its reply is lost, and the first may be the very rival that Glue then reports.
  if (isChange && (!isRefused || attempts > 1)) return 'commit-unknown';
  if (name === 'ConcurrentModificationException' || name === 'AlreadyExistsException') return 'conflict';
  return name === 'EntityNotFoundException' ? 'not-found' : 'unavailable';
}
