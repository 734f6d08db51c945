import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { Trino } from 'trino-client';
import { RestCatalog, type RestOptions } from '../rest';
import { S3Storage, type S3Options } from '../s3';
import { Warehouse } from '../table';

export const CATALOG_URI = 'http://127.0.0.1:18181';
export const S3_ENDPOINT = 'http://127.0.0.1:19000';
const TRINO_URL = 'http://127.0.0.1:18090';

const run = promisify(execFile);

export function variable(name: string): string {
  const value = process.env[name];
  if (value === undefined) throw new Error(`${name} is not set. Run: eval "$(tools/stack/stack.sh env)"`);
  return value;
}

/** With the credentials of the environment. */
export function stackStorage(options: S3Options = {}): S3Storage {
  ['AWS_ACCESS_KEY_ID', 'AWS_SECRET_ACCESS_KEY', 'AWS_EC2_METADATA_DISABLED'].forEach(variable);
  return new S3Storage({ endpoint: S3_ENDPOINT, pathStyle: true, ...options });
}

export function stackWarehouse(options: Partial<RestOptions> = {}): Warehouse {
  const catalog = new RestCatalog({ uri: CATALOG_URI, ...options });
  return new Warehouse({ catalog, storage: stackStorage(), nowMs: Date.now });
}

export async function trino(query: string, session: Record<string, string> = {}): Promise<unknown[][]> {
  const client = Trino.create({
    server: TRINO_URL,
    catalog: 'iceberg',
    session,
    extraHeaders: { 'X-Trino-User': 'test' },
  });
  const rows: unknown[][] = [];
  for await (const { error, data } of await client.query(query)) {
    if (error !== undefined) throw new Error(`${error.message}\n${query}`);
    rows.push(...(data ?? []));
  }
  return rows;
}

/** Runs Python with `catalog` connected by PyIceberg, and gives what it prints. */
export async function pyiceberg(script: string): Promise<string> {
  const preamble = `from pyiceberg.catalog.rest import RestCatalog
catalog = RestCatalog('stack', uri='${CATALOG_URI}', **{'s3.endpoint': '${S3_ENDPOINT}', 's3.region': 'us-east-1',
  's3.access-key-id': '${variable('AWS_ACCESS_KEY_ID')}', 's3.secret-access-key': '${variable('AWS_SECRET_ACCESS_KEY')}'})
`;
  return python(preamble + script);
}

export async function python(script: string): Promise<string> {
  return (await run(variable('STACK_PYTHON'), ['-c', script], { env: process.env })).stdout;
}

export async function stackCommand(command: 'up' | 'kill', service: string): Promise<void> {
  await run(join(__dirname, '../../../../tools/stack/stack.sh'), [command, service]);
}
