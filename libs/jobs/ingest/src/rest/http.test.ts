import { text } from 'node:stream/consumers';
import { standIn } from '@tickberg/iceberg/testing';
import { request } from './http';

test('no download begins once ingest has been told to stop', async () => {
  const server = await standIn(() => ({ body: 'an archive' }));
  const download = (signal) => request(server.url, undefined, signal, (_, chunks) => text(chunks));
  expect(await download(new AbortController().signal)).toBe('an archive');
  await expect(download(AbortSignal.abort())).rejects.toThrow('aborted');
  expect(server.seen).toHaveLength(1);
});
