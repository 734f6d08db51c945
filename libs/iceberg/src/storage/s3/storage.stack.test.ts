import { randomUUID } from 'node:crypto';
import { S3_ENDPOINT, stackStorage } from '../../testing/stack';
import { listed, storageContract } from '../../testing/storage-contract';

const storage = stackStorage();
const newPrefix = () => `s3://warehouse/${randomUUID()}`;

storageContract(storage, newPrefix, (path) => path.replace('s3:', 's3a:'));

test('more files than a page holds are all listed and deleted', async () => {
  const prefix = newPrefix();
  const paths = Array.from({ length: 1020 }, (_, at) => `${prefix}/${1000 + at}`);
  for (let at = 0; at < paths.length; at += 20)
    await Promise.all(paths.slice(at, at + 20).map((path) => storage.write(path, Buffer.from('x'))));
  expect((await listed(storage, prefix)).map(({ path }) => path)).toEqual(paths);
  await storage.delete(paths);
  expect(await listed(storage, prefix)).toEqual([]);
});

test('wrong credentials and a missing bucket each say what to check', async () => {
  const stranger = stackStorage({ credentials: { accessKeyId: 'test', secretAccessKey: 'wrong' } });
  await expect(stranger.read(`${newPrefix()}/file`)).rejects.toThrow(
    `S3 at ${S3_ENDPOINT} refused us (SignatureDoesNotMatch). Check the AWS credentials.`,
  );
  const missing = { kind: 'unavailable', message: expect.stringContaining('Check warehouse.') };
  await expect(storage.read('s3://no-such-bucket/file')).rejects.toMatchObject(missing);
  await expect(listed(storage, 's3://no-such-bucket')).rejects.toMatchObject(missing);
});
