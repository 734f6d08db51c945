import type { Storage } from '../storage/storage';

/** Up to this size, one request for the whole file is quicker than several for its parts. */
const WHOLE_FILE_BYTES = 4 * 2 ** 20;
/** Enough for most footers with their page indexes, which the decoder asks for in three steps. */
const TAIL_BYTES = 128 * 2 ** 10;

/** A file that is read in parts. */
export interface ByteSource {
  readonly sizeBytes: number;
  readonly read: (start: number, end: number) => Promise<Uint8Array>;
}

export function sourceOver(bytes: Uint8Array): ByteSource {
  return { sizeBytes: bytes.length, read: (start, end) => Promise.resolve(bytes.subarray(start, end)) };
}

export async function openSource(storage: Storage, path: string, sizeBytes: number): Promise<ByteSource> {
  if (sizeBytes <= WHOLE_FILE_BYTES) return sourceOver(await storage.read(path));
  const tailStart = sizeBytes - TAIL_BYTES;
  const tail = await storage.readRange(path, tailStart, TAIL_BYTES);
  return {
    sizeBytes,
    read: async (start, end) =>
      start >= tailStart
        ? tail.subarray(start - tailStart, end - tailStart)
        : storage.readRange(path, start, end - start),
  };
}
