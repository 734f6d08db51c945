import { GetObjectCommand, paginateListObjectsV2, type S3Client } from '@aws-sdk/client-s3';
import { serviceAddress } from '../../address';
import { MAX_ATTEMPTS } from '../../aws/client-config';
import { IcebergError, unreadable } from '../../error';
import { groupBy } from '../../group-by';
import { canonicalPath, withoutEndSlash } from '../path';
import type { Storage, StoredFile } from '../storage';
import { deleteCommand, newClient, type S3Options } from './client';
import { s3Error, type Verb } from './errors';
import { upload, type ObjectName } from './upload';

const MAX_KEYS_IN_DELETE = 1000;

/** Files in S3, or in any server that speaks its protocol. */
export class S3Storage implements Storage {
  private readonly endpoint: string | undefined;
  private readonly client: S3Client;

  constructor(options: S3Options = {}) {
    this.endpoint =
      options.endpoint === undefined ? undefined : serviceAddress(options.endpoint, 's3.endpoint');
    this.client = newClient(options);
  }

  read(path: string): Promise<Uint8Array> {
    return this.explained('read', path, this.download(path));
  }

  async readRange(path: string, offset: number, length: number): Promise<Uint8Array> {
    const bytes = await this.explained(
      'read',
      path,
      this.download(path, `bytes=${offset}-${offset + length - 1}`),
    );
    if (bytes.length !== length)
      throw unreadable(path, `it gave ${bytes.length} bytes for a range of ${length}`);
    return bytes;
  }

  async write(path: string, bytes: Uint8Array): Promise<void> {
    await this.explained('write', path, upload(this.client, objectName(path), bytes));
  }

  async delete(paths: readonly string[]): Promise<void> {
    for (const [bucket, objects] of groupBy(paths.map(objectName), ({ Bucket }) => Bucket)) {
      for (let at = 0; at < objects.length; at += MAX_KEYS_IN_DELETE) {
        const keys = objects.slice(at, at + MAX_KEYS_IN_DELETE).map(({ Key }) => Key);
        const sent = this.client.send(deleteCommand(bucket, keys));
        // The request succeeds even when some of its keys fail.
        const { Errors: errors } = await this.explained('delete', `s3://${bucket}/${keys[0]}`, sent);
        const failed = errors?.find(({ Code }) => Code !== 'NoSuchKey');
        if (failed === undefined) continue;
        const reply = { name: failed.Code, $metadata: { httpStatusCode: 200 } };
        throw s3Error(this.endpoint, 'delete', `s3://${bucket}/${failed.Key}`, reply);
      }
    }
  }

  async *list(prefix: string): AsyncGenerator<StoredFile> {
    const folder = withoutEndSlash(prefix);
    const { Bucket, Key } = objectName(folder);
    const start = Key === '' ? '' : `${Key}/`;
    try {
      for await (const page of paginateListObjectsV2({ client: this.client }, { Bucket, Prefix: start })) {
        for (const { Key: key, Size: sizeBytes = 0, LastModified: modified } of page.Contents ?? []) {
          // Some tools mark a folder with an empty object.
          if (key === undefined || modified === undefined || key.endsWith('/')) continue;
          yield { path: `${folder}/${key.slice(start.length)}`, sizeBytes, modifiedMs: modified.getTime() };
        }
      }
    } catch (error) {
      throw s3Error(this.endpoint, 'list', folder, error);
    }
  }

  /** The SDK retries a request, but not a body that breaks off. */
  private async download(path: string, range?: string): Promise<Uint8Array> {
    for (let attempt = 1; ; attempt++) {
      const { Body: body } = await this.client.send(
        new GetObjectCommand({ ...objectName(path), Range: range }),
      );
      try {
        return (await body?.transformToByteArray()) ?? new Uint8Array();
      } catch (error) {
        if (attempt === MAX_ATTEMPTS) throw error;
      }
    }
  }

  private explained<Result>(verb: Verb, path: string, request: Promise<Result>): Promise<Result> {
    return request.catch((error: unknown) => {
      throw s3Error(this.endpoint, verb, path, error);
    });
  }
}

/** Not by `URL`, which would percent-encode the key. */
function objectName(path: string): ObjectName {
  const match = /^s3:\/\/([^/]+)\/?(.*)$/s.exec(canonicalPath(path));
  if (match !== null) return { Bucket: match[1], Key: match[2] };
  throw new IcebergError('unsupported', `${path} is not in S3, but the warehouse is. Check warehouse.`);
}
