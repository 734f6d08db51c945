export interface SdkError {
  readonly name?: string;
  readonly code?: string;
  readonly message?: string;
  readonly $metadata?: { readonly httpStatusCode?: number; readonly attempts?: number };
}

export interface AwsCall {
  /** As IAM names it, such as `kinesis:PutRecords`. */
  readonly action: string;
  /** Such as `the Kinesis stream trades`. */
  readonly resource: string;
  /** The setting that names the resource. */
  readonly setting: string;
}

export const CREDENTIAL_CODES =
  /^(InvalidAccessKeyId|SignatureDoesNotMatch|InvalidSignature|ExpiredToken|InvalidToken|InvalidClientTokenId|UnrecognizedClient)/;
const THROTTLING_CODES = /Throttl|ThroughputExceeded|^(Request)?LimitExceeded/;

export function isAwsError(error: unknown, name: string): boolean {
  return (error as SdkError | undefined)?.name === name;
}

/** A message for users. A reply's text is passed on only when it is about the input: others may quote a session token. */
export function awsProblem({ action, resource, setting }: AwsCall, error: unknown): string {
  const { name = 'Error', code, message, $metadata } = error as SdkError;
  const status = $metadata?.httpStatusCode;
  const failed = (why: string): string => `${action} failed on ${resource}: ${why}.`;

  if (name === 'CredentialsProviderError') return failed('no AWS credentials were found');
  if (message === 'Region is missing') return failed('no region is set. Set AWS_REGION');
  if (status === undefined)
    return failed(`AWS could not be reached (${code ?? message}). Check AWS_REGION and AWS_ENDPOINT_URL`);
  if (CREDENTIAL_CODES.test(name)) return failed(`AWS refused the credentials (${name})`);
  if (THROTTLING_CODES.test(name)) return failed(`AWS is throttling it (${name})`);
  if (name.startsWith('KMS')) return failed(`its encryption key cannot be used (${name})`);
  if (name.startsWith('AccessDenied') || status === 403)
    return failed("access was denied. Allow that action in the policy of this job's role");
  if (/^(Resource|Entity)NotFound/.test(name))
    return failed(`it does not exist. Create it, or check ${setting} and AWS_REGION`);
  if (/^(Validation|Invalid(Input|Argument|Parameter))/.test(name))
    return failed(`AWS refused the request (${name}: ${message})`);
  return failed(`AWS answered ${status} (${name})`);
}
