import { devNull } from 'node:os';
import { forward, type Answer, type Seen } from './stand-in';

export const MOTO = 'http://127.0.0.1:15000';

/** A request in the JSON protocol, which all our services but S3 speak. */
export interface Call<Input> {
  readonly operation: string;
  readonly input: Input;
}

interface TableChange {
  readonly DatabaseName: string;
  readonly TableInput: { readonly Name: string };
  readonly VersionId?: string;
}

/** Sends every AWS client of this test file and its processes to one address, whatever the developer has set. */
export function useAws(url: string): void {
  for (const name of Object.keys(process.env))
    if (name.startsWith('AWS_')) Reflect.deleteProperty(process.env, name);
  Object.assign(process.env, {
    AWS_ENDPOINT_URL: url,
    AWS_CONFIG_FILE: devNull,
    AWS_SHARED_CREDENTIALS_FILE: devNull,
    AWS_ACCESS_KEY_ID: 'test',
    AWS_SECRET_ACCESS_KEY: 'test-secret',
    AWS_REGION: 'us-east-1',
    AWS_DEFAULT_REGION: 'us-east-1',
    AWS_EC2_METADATA_DISABLED: 'true',
  });
}

/** Undefined for a request to S3. */
export function callOf<Input>({ headers, body }: Seen): Call<Input> | undefined {
  const operation = (headers['x-amz-target'] as string | undefined)?.split('.')[1];
  return operation === undefined ? undefined : { operation, input: JSON.parse(body.toString()) as Input };
}

export function awsRefusal(name: string, status: number = 400): Answer {
  return { status, body: { __type: name, message: 'It quotes the token hush.' } };
}

/** Passes requests on to moto, but changes Glue's tables one at a time and refuses a stale `VersionId`, as AWS does. */
export function strictMoto(): (seen: Seen) => Promise<Answer> {
  let turn: Promise<unknown> = Promise.resolve();
  return (seen) => {
    const call = callOf<TableChange>(seen);
    if (call === undefined || !/^(Create|Update)(Table|Database)$/.test(call.operation))
      return forward(MOTO, seen);
    const answer = turn.then(async () =>
      (await isStale(seen, call.input)) ? awsRefusal('ConcurrentModificationException') : forward(MOTO, seen),
    );
    turn = answer.catch(() => undefined);
    return answer;
  };
}

async function isStale(seen: Seen, { DatabaseName, TableInput, VersionId }: TableChange): Promise<boolean> {
  if (VersionId === undefined) return false;
  const body = Buffer.from(JSON.stringify({ DatabaseName, Name: TableInput.Name }));
  const headers = { ...seen.headers, 'x-amz-target': 'AWSGlue.GetTable', 'content-length': `${body.length}` };
  const answer = await forward(MOTO, { ...seen, headers, body });
  const { Table: table } = JSON.parse((answer.body as Buffer).toString()) as {
    Table?: { VersionId: string };
  };
  return table !== undefined && table.VersionId !== VersionId;
}
