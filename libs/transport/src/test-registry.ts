import { once } from 'node:events';
import { createServer, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { json } from 'node:stream/consumers';

const FIRST_ID = 100;

export interface TestRegistry {
  readonly url: string;
  /** The ids of each subject's versions. */
  readonly subjects: ReadonlyMap<string, ReadonlySet<number>>;
  close(): Promise<void>;
}

/** For tests: the part of Confluent's schema registry API that we call, with its statuses and error codes. */
export async function startTestRegistry(credentials?: string): Promise<TestRegistry> {
  const schemas: string[] = [];
  const subjects = new Map<string, Set<number>>();
  const fault = (status: number, code: number, message: string): [number, object] => [
    status,
    { error_code: code, message },
  ];

  async function answer(request: IncomingMessage): Promise<[number, object]> {
    const { method, url = '', headers } = request;
    if (credentials !== undefined && headers.authorization !== `Basic ${btoa(credentials)}`)
      return fault(401, 401, 'Unauthorized');
    const id = /^\/schemas\/ids\/(-?\d+)$/.exec(url)?.[1];
    if (method === 'GET' && id !== undefined) {
      const schema = schemas[Number(id) - FIRST_ID] as string | undefined;
      return schema === undefined ? fault(404, 40403, 'Schema not found') : [200, { schema }];
    }
    const subject = /^\/subjects\/([^/]+)\/versions$/.exec(url)?.[1];
    if (method !== 'POST' || subject === undefined) return fault(404, 404, 'HTTP 404 Not Found');
    if (headers['content-type']?.endsWith('json') !== true) return fault(415, 415, 'Unsupported Media Type');
    const schema = JSON.stringify(JSON.parse(((await json(request)) as { schema: string }).schema));
    if (!schemas.includes(schema)) schemas.push(schema);
    const newId = FIRST_ID + schemas.indexOf(schema);
    subjects.set(subject, (subjects.get(subject) ?? new Set<number>()).add(newId));
    return [200, { id: newId }];
  }

  const server = createServer((request, response) => {
    void answer(request)
      .catch(() => fault(422, 42201, 'Invalid schema'))
      .then(([status, body]) => {
        response.writeHead(status, { 'content-type': 'application/vnd.schemaregistry.v1+json' });
        response.end(JSON.stringify(body));
      });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    subjects,
    close: () => new Promise((resolve) => server.close(() => resolve()).closeAllConnections()),
  };
}
