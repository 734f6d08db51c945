import { CREDENTIAL_CODES, type SdkError } from '../../aws/problem';
import { IcebergError, unreadable } from '../../error';

const ACTIONS = { read: 'GetObject', write: 'PutObject', delete: 'DeleteObject', list: 'ListBucket' };

export type Verb = keyof typeof ACTIONS;

/** Only the code of a server's reply is passed on: its text may quote the signed request, session token and all. */
export function s3Error(
  endpoint: string | undefined,
  verb: Verb,
  path: string,
  error: unknown,
): IcebergError {
  if (error instanceof IcebergError) return error;
  const { name = 'Error', code, message, $metadata } = error as SdkError;
  const status = $metadata?.httpStatusCode;
  const service = endpoint === undefined ? 'AWS S3' : `S3 at ${endpoint}`;
  const unavailable = (what: string, setting: string, cause?: unknown): IcebergError =>
    new IcebergError('unavailable', `Cannot ${verb} ${path}: ${service} ${what}. Check ${setting}.`, cause);

  if (name === 'NoSuchKey') return new IcebergError('not-found', `${path} is missing.`);
  if (name === 'InvalidRange') return unreadable(path, 'it is cut short');
  if (name === 'NoSuchBucket') return unavailable('has no such bucket', 'warehouse');
  if (name === 'CredentialsProviderError')
    return unavailable('needs credentials, and none were found', 'the AWS credentials');
  if (name === 'AuthorizationHeaderMalformed' || status === 301 || message === 'Region is missing')
    return unavailable("needs the bucket's region", 's3.region');
  if (name === 'AccessDenied')
    return unavailable(`refused us (${name})`, `the AWS credentials, which must allow s3:${ACTIONS[verb]}`);
  if (status === 401 || status === 403 || CREDENTIAL_CODES.test(name))
    return unavailable(`refused us (${name})`, 'the AWS credentials');
  if (status !== undefined) return unavailable(`answered ${status} (${name})`, 's3.endpoint');
  return unavailable(`could not be reached (${code ?? name})`, 's3.endpoint', error);
}
