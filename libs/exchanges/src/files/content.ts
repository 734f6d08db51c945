import { createWriteStream } from 'node:fs';
import { mkdtemp, open, rm, stat } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { TickbergError } from '@tickberg/schema';

export const CHUNK_BYTES = 1 << 20;
/** Several blocks, so that most of them are views of a chunk and not copies. */
const PLAIN_CHUNK_BYTES = 8 << 20;

/** Bytes that can be read more than once. */
export interface Content {
  /** From the start, each time. With `isFleeting`, a chunk may be overwritten once the next is asked for. */
  read(isFleeting?: boolean): AsyncIterable<Buffer>;
  /** If they are a file's own. */
  readonly file?: DiskFile;
}

export interface DiskFile {
  readonly path: string;
  /** A recorder may still be appending, and every pass must see the same bytes. */
  readonly size: number;
}

export function contentOf(file: DiskFile): Content {
  return { file, read: (isFleeting) => readFile(file, isFleeting === true) };
}

/** Saves the chunks in a temporary file, which lasts for as long as `use` yields. */
export async function* withCopy<Item>(
  chunks: AsyncIterable<Buffer>,
  use: (file: DiskFile) => AsyncIterable<Item> | Iterable<Item>,
): AsyncGenerator<Item, void, undefined> {
  const folder = await mkdtemp(join(tmpdir(), 'tickberg-'));
  try {
    const path = join(folder, 'copy');
    await pipeline(chunks, createWriteStream(path));
    yield* use({ path, size: (await stat(path)).size });
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

/** At least so many, unless there are fewer. */
export async function firstBytes(content: Content, byteCount: number): Promise<Buffer> {
  let bytes = Buffer.alloc(0);
  for await (const chunk of content.read(true)) {
    bytes = Buffer.concat([bytes, chunk.subarray(0, byteCount)]);
    if (bytes.length >= byteCount) break;
  }
  return bytes;
}

/** It reads one chunk ahead. */
async function* readFile({ path, size }: DiskFile, isFleeting: boolean): AsyncGenerator<Buffer> {
  const file = await open(path);
  const chunkBytes = isFleeting ? CHUNK_BYTES : PLAIN_CHUNK_BYTES;
  const spares: Buffer[] = [];
  const readAt = async (position: number): Promise<Buffer> => {
    const length = Math.min(chunkBytes, size - position);
    const { buffer, bytesRead } = await file.read(
      spares.pop() ?? Buffer.allocUnsafe(length),
      0,
      length,
      position,
    );
    if (bytesRead < length) throw new TickbergError('input', 'it has become shorter while it was being read');
    return buffer.subarray(0, length);
  };
  let ahead = readAt(0);
  try {
    for (let position = 0; position < size;) {
      const chunk = await ahead;
      position += chunk.length;
      if (position < size) (ahead = readAt(position)).catch(() => undefined);
      yield chunk;
      if (isFleeting) spares.push(chunk);
    }
  } finally {
    await file.close();
  }
}
