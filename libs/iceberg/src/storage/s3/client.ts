import { hash } from 'node:crypto';
import { DeleteObjectsCommand, S3Client } from '@aws-sdk/client-s3';
import { clientConfig } from '../../aws/client-config';

const DEFAULT_TIMEOUT_MS = 5000;

export interface S3Options {
  /** AWS itself when left out. */
  readonly endpoint?: string | undefined;
  readonly pathStyle?: boolean | undefined;
  readonly region?: string | undefined;
  /** As the SDK finds them when left out. */
  readonly credentials?: { readonly accessKeyId: string; readonly secretAccessKey: string } | undefined;
  /** How long a connection may be silent. A transfer that keeps moving may take any time. */
  readonly timeoutMs?: number | undefined;
}

export function newClient({
  endpoint,
  pathStyle,
  region,
  credentials,
  timeoutMs = DEFAULT_TIMEOUT_MS,
}: S3Options): S3Client {
  return new S3Client({
    ...clientConfig(timeoutMs),
    endpoint,
    forcePathStyle: pathStyle,
    // Other servers take any region, and without one the SDK would ask EC2's metadata service.
    region: region ?? (endpoint === undefined ? undefined : (process.env.AWS_REGION ?? 'us-east-1')),
    credentials: credentials && { ...credentials },
    // Older servers know nothing of CRC32. The signature covers a hash of the body anyway.
    requestChecksumCalculation: 'WHEN_REQUIRED',
    responseChecksumValidation: 'WHEN_REQUIRED',
    expectContinueHeader: false,
  });
}

/** This request must have a checksum. The SDK's is CRC32, where older MinIO takes only Content-MD5. */
export function deleteCommand(bucket: string, keys: readonly string[]): DeleteObjectsCommand {
  const command = new DeleteObjectsCommand({
    Bucket: bucket,
    Delete: { Objects: keys.map((key) => ({ Key: key })), Quiet: true },
  });
  command.middlewareStack.add(
    (next) => (args) => {
      const request = args.request as { headers: Record<string, string>; body: string };
      const others = Object.entries(request.headers).filter(
        ([name]) => !/^x-amz-(sdk-)?checksum-/i.test(name),
      );
      request.headers = { ...Object.fromEntries(others), 'content-md5': hash('md5', request.body, 'base64') };
      return next(args);
    },
    { step: 'build', priority: 'low' },
  );
  return command;
}
