import { callOf, type Seen } from '@tickberg/iceberg/testing';
import { ACCOUNT, type Need } from './template';

interface Input {
  readonly Name?: string;
  readonly DatabaseName?: string;
  readonly TableInput?: { readonly Name: string };
  readonly TableName?: string;
  readonly StreamName?: string;
  readonly Namespace?: string;
}

const S3_ACTIONS: Readonly<Partial<Record<string, string>>> = {
  GET: 'GetObject',
  DELETE: 'AbortMultipartUpload',
};

/** Who signed a request, and for which service. */
export function signatureOf({ headers }: Seen): { accessKey: string; service: string } {
  const [accessKey, , , service] =
    /Credential=([^,]*)/.exec(headers.authorization ?? '')?.[1].split('/') ?? [];
  return { accessKey, service };
}

/** The permission that AWS would ask of a request. An iterator or a page token names no stream: IAM knew it before. */
export function needOf(seen: Seen): Need {
  const call = callOf<Input>(seen);
  if (call === undefined) return s3Need(seen);
  const { operation, input } = call;
  const { service } = signatureOf(seen);
  const on = (...names: string[]): Need => ({
    action: `${service}:${operation}`,
    resources: names.map((name) => `arn:aws:${service}:us-east-1:${ACCOUNT}:${name}`),
  });
  if (service === 'kinesis') return input.StreamName === undefined ? on() : on(`stream/${input.StreamName}`);
  if (service === 'dynamodb') return on(`table/${input.TableName}`);
  if (service === 'monitoring')
    return {
      action: `cloudwatch:${operation}`,
      resources: ['*'],
      context: { 'cloudwatch:namespace': input.Namespace },
    };
  if (input.DatabaseName === undefined) return on('catalog', `database/${input.Name}`);
  const table = input.TableInput?.Name ?? input.Name ?? '*';
  return on('catalog', `database/${input.DatabaseName}`, `table/${input.DatabaseName}/${table}`);
}

function s3Need({ method, url, body }: Seen): Need {
  const { pathname, searchParams } = new URL(url, 'http://s3');
  const arn = `arn:aws:s3:::${decodeURIComponent(pathname).replace(/^\/|\/$/g, '')}`;
  if (searchParams.has('list-type')) return { action: 's3:ListBucket', resources: [arn] };
  if (!searchParams.has('delete'))
    return { action: `s3:${S3_ACTIONS[method] ?? 'PutObject'}`, resources: [arn] };
  const keys = [...body.toString().matchAll(/<Key>(.*?)<\/Key>/g)];
  return { action: 's3:DeleteObject', resources: keys.map(([, key]) => `${arn}/${key}`) };
}
