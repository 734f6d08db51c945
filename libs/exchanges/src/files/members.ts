import { createReadStream } from 'node:fs';
import { open, stat } from 'node:fs/promises';
import { basename } from 'node:path';
import { pipeline } from 'node:stream';
import { promisify } from 'node:util';
import { crc32, createGunzip, createInflateRaw } from 'node:zlib';
import { TickbergError } from '@tickberg/schema';
import yauzl from 'yauzl';

const CHUNK_BYTES = 1 << 20;
/** Several blocks, so that most of them are views of a chunk and not copies. */
const PLAIN_CHUNK_BYTES = 8 << 20;
const DEFLATED = 8;
const NOT_DATA = /\/$|^__MACOSX\/|(^|\/)(\.DS_Store|MANIFEST\.json)$|\.CHECKSUM$/;

/** A plain file, a gzip file's content, or one file in a zip. */
export interface Member {
  /** For messages. */
  readonly label: string;
  /** Its own name first, then its archive's. */
  readonly names: readonly string[];
  readonly packing: 'plain' | 'gzip' | 'zip';
  readonly storedBytes: number;
  /** The content from the start, each time. With `isFleeting`, a chunk may be overwritten once the next is asked for. */
  read(isFleeting?: boolean): AsyncIterable<Buffer>;
}

/** Goes by content, not by extension. A zip stays open until the iteration ends. */
export async function* membersOf(path: string): AsyncGenerator<Member> {
  const status = await stat(path);
  if (!status.isFile())
    throw new TickbergError('input', `it is ${status.isDirectory() ? 'a folder' : 'not a regular file'}`);
  if (status.size === 0) throw new TickbergError('input', 'it is empty');
  const magic = await firstBytes(path);
  if (magic.startsWith('504b')) {
    yield* zipMembers(path);
    return;
  }
  // A recorder may still be appending, and every pass must see the same bytes.
  const { size } = status;
  const file = { label: path, names: [basename(path)], storedBytes: size };
  if (!magic.startsWith('1f8b'))
    yield { ...file, packing: 'plain', read: (isFleeting) => readPlain(path, size, isFleeting === true) };
  else {
    // An error reaches the reader through the last stream.
    const read = (): AsyncIterable<Buffer> =>
      pipeline(
        createReadStream(path, { end: size - 1, highWaterMark: CHUNK_BYTES }),
        createGunzip({ chunkSize: CHUNK_BYTES }),
        () => undefined,
      );
    yield { ...file, packing: 'gzip', read };
  }
}

/** It reads one chunk ahead. */
async function* readPlain(path: string, size: number, isFleeting: boolean): AsyncGenerator<Buffer> {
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

async function firstBytes(path: string): Promise<string> {
  const file = await open(path);
  const { buffer } = await file.read(Buffer.alloc(2), 0, 2, 0).finally(() => file.close());
  return buffer.toString('hex');
}

async function* zipMembers(path: string): AsyncGenerator<Member> {
  let zip: yauzl.ZipFile | undefined;
  let entries: yauzl.Entry[];
  try {
    zip = await promisify<string, yauzl.Options, yauzl.ZipFile>(yauzl.open)(path, { autoClose: false });
    entries = (await entriesOf(zip)).filter(({ fileName }) => !NOT_DATA.test(fileName));
  } catch (error) {
    zip?.close();
    throw new TickbergError('input', 'the zip is cut off or damaged: its directory cannot be read', error);
  }
  try {
    if (entries.length === 0) throw new TickbergError('input', 'the zip is empty');
    for (const entry of entries) {
      if (entry.isEncrypted()) throw new TickbergError('input', 'the zip is encrypted');
      yield {
        label: entries.length === 1 ? path : `${path} (${entry.fileName})`,
        names: [basename(entry.fileName), basename(path)],
        packing: 'zip',
        storedBytes: entry.compressedSize,
        read: readEntry.bind(undefined, zip, entry),
      };
    }
  } finally {
    zip.close();
  }
}

function entriesOf(zip: yauzl.ZipFile): Promise<yauzl.Entry[]> {
  const entries: yauzl.Entry[] = [];
  return new Promise((resolve, reject) => {
    zip.on('entry', (entry: yauzl.Entry) => entries.push(entry));
    zip.on('end', () => resolve(entries));
    zip.on('error', reject);
  });
}

/** yauzl checks no checksum, and would inflate in pieces so small that the trips to the thread pool cost more than the work. */
async function* readEntry(zip: yauzl.ZipFile, entry: yauzl.Entry): AsyncGenerator<Buffer> {
  const isDeflated = entry.compressionMethod === DEFLATED;
  const open = promisify<yauzl.Entry, yauzl.ZipFileOptions, NodeJS.ReadableStream>(
    zip.openReadStream.bind(zip),
  );
  const stored = await open(entry, { decodeFileData: !isDeflated });
  const stream = isDeflated
    ? pipeline(stored, createInflateRaw({ chunkSize: CHUNK_BYTES }), () => undefined)
    : stored;
  let [checksum, size] = [0, 0];
  for await (const chunk of stream as AsyncIterable<Buffer>) {
    if ((size += chunk.length) > entry.uncompressedSize)
      throw new Error('more content than its directory says');
    checksum = crc32(chunk, checksum);
    yield chunk;
  }
  if (checksum !== entry.crc32) throw new Error('wrong checksum');
}
