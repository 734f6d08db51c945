import { hash } from 'node:crypto';
import { inspect } from 'node:util';
import { standIn } from '../../testing/stand-in';
import { S3Storage } from './storage';

process.env.AWS_EC2_METADATA_DISABLED = 'true';
const credentials = { accessKeyId: 'id', secretAccessKey: 'hush-secret' };
const PATH = 's3://bucket/file';

async function setUp(handle, options) {
  const server = await standIn(handle);
  return {
    server,
    storage: new S3Storage({ endpoint: server.url, pathStyle: true, credentials, ...options }),
  };
}

const refusal = (status, code) => ({
  status,
  body: `<Error><Code>${code}</Code><Message>hush-secret</Message></Error>`,
});

test.each([
  [403, 'SignatureDoesNotMatch', 'the AWS credentials'],
  [403, 'AccessDenied', 'the AWS credentials, which must allow s3:GetObject'],
  [400, 'ExpiredToken', 'the AWS credentials'],
  [404, 'NoSuchBucket', 'warehouse'],
  [400, 'AuthorizationHeaderMalformed', 's3.region'],
  [404, 'SomeOtherServer', 's3.endpoint'],
])('%i %s names the server and says to check %s', async (status, code, setting) => {
  const { server, storage } = await setUp(() => refusal(status, code));
  const error = await storage.read(PATH).catch((thrown) => thrown);
  expect(error.kind).toBe('unavailable');
  expect(error.message).toContain(`S3 at ${server.url}`);
  expect(error.message).toContain(`Check ${setting}.`);
  expect(inspect(error)).not.toContain('hush');
});

test('a server that is silent, or gone, is given up', async () => {
  const { server, storage } = await setUp(() => undefined, { timeoutMs: 100 });
  const expected = {
    kind: 'unavailable',
    message: expect.stringMatching(/could not be reached.*s3\.endpoint/),
  };
  await expect(storage.write(PATH, Buffer.from('x'))).rejects.toMatchObject(expected);
  server.close();
  await expect(storage.read(PATH)).rejects.toMatchObject(expected);
});

test('a read outlasts a server error, a body that breaks off and one that stalls', async () => {
  const partly = (response, then) => void response.writeHead(200, { 'content-length': 5 }).write('wh', then);
  const faults = [
    () => refusal(500, 'InternalError'),
    (response) => partly(response, () => response.destroy()),
    partly,
  ];
  const { storage } = await setUp(
    (_, response) => (faults.shift() ?? (() => ({ body: 'whole' })))(response),
    { timeoutMs: 500 },
  );
  expect(Buffer.from(await storage.read(PATH)).toString()).toBe('whole');
});

test('deletes go a thousand at a time, with a signed Content-MD5 and no newer checksum', async () => {
  const { server, storage } = await setUp(() => ({ body: '<DeleteResult/>' }));
  await storage.delete(Array.from({ length: 1001 }, (_, at) => `s3a://bucket/é${at}`));
  expect(server.seen.map(({ body }) => String(body).split('<Key>').length - 1)).toEqual([1000, 1]);
  for (const { headers, body } of server.seen) {
    expect(headers['content-md5']).toBe(hash('md5', body, 'base64'));
    expect(headers.authorization).toContain('content-md5');
    expect(Object.keys(headers).join()).not.toContain('checksum');
  }
});

test('a key that could not be deleted fails the delete', async () => {
  const body = '<DeleteResult><Error><Key>kept</Key><Code>AccessDenied</Code></Error></DeleteResult>';
  const { storage } = await setUp(() => ({ body }));
  await expect(storage.delete([PATH, 's3://bucket/kept'])).rejects.toThrow(/bucket\/kept.*AWS credentials/);
});

test('an upload whose part fails is aborted, after its other parts have ended', async () => {
  const { server, storage } = await setUp(({ method, url }) => {
    if (method === 'POST')
      return {
        body: '<InitiateMultipartUploadResult><UploadId>up</UploadId></InitiateMultipartUploadResult>',
      };
    return url.includes('partNumber=2') ? refusal(403, 'AccessDenied') : { headers: { etag: 'tag' } };
  });
  await expect(storage.write(PATH, Buffer.alloc(17 * 2 ** 20))).rejects.toMatchObject({
    kind: 'unavailable',
  });
  expect(server.seen.map(({ method }) => method)).toEqual(['POST', 'PUT', 'PUT', 'PUT', 'DELETE']);
  expect(server.seen.at(-1).url).toContain('uploadId=up');
});

test('an endpoint with a password is refused without being shown', () => {
  expect(() => new S3Storage({ endpoint: 'http://me:hush@127.0.0.1:1', credentials })).toThrow(
    /^s3.endpoint must be[^@]*$/,
  );
});
