import {
  AbortMultipartUploadCommand,
  CompleteMultipartUploadCommand,
  CreateMultipartUploadCommand,
  PutObjectCommand,
  UploadPartCommand,
  type CompletedPart,
  type S3Client,
} from '@aws-sdk/client-s3';

const PART_BYTES = 8 * 2 ** 20;
const PARTS_IN_FLIGHT = 4;

export interface ObjectName {
  readonly Bucket: string;
  readonly Key: string;
}

/** A large file goes in parts, side by side, so that a failure repeats only one of them. */
export async function upload(client: S3Client, object: ObjectName, bytes: Uint8Array): Promise<void> {
  if (bytes.length <= 2 * PART_BYTES) {
    await client.send(new PutObjectCommand({ ...object, Body: bytes }));
    return;
  }
  const { UploadId } = await client.send(new CreateMultipartUploadCommand(object));
  const target = { ...object, UploadId };
  try {
    const parts = await uploadParts(client, target, bytes);
    await client.send(new CompleteMultipartUploadCommand({ ...target, MultipartUpload: { Parts: parts } }));
  } catch (error) {
    // Parts that are left behind take up space, and no listing shows them.
    await client.send(new AbortMultipartUploadCommand(target)).catch(() => undefined);
    throw error;
  }
}

async function uploadParts(
  client: S3Client,
  target: ObjectName & { readonly UploadId: string | undefined },
  bytes: Uint8Array,
): Promise<CompletedPart[]> {
  const parts: CompletedPart[] = [];
  const failures: unknown[] = [];
  let started = 0;
  const uploadRest = async (): Promise<void> => {
    while (failures.length === 0 && started * PART_BYTES < bytes.length) {
      const number = ++started;
      const body = bytes.subarray((number - 1) * PART_BYTES, number * PART_BYTES);
      const { ETag } = await client.send(
        new UploadPartCommand({ ...target, PartNumber: number, Body: body }),
      );
      parts[number - 1] = { PartNumber: number, ETag };
    }
  };
  // Every part ends before a failure is passed on, or one could arrive after the abort.
  await Promise.all(
    Array.from({ length: PARTS_IN_FLIGHT }, () =>
      uploadRest().catch((error: unknown) => failures.push(error)),
    ),
  );
  if (failures.length > 0) throw failures[0];
  return parts;
}
