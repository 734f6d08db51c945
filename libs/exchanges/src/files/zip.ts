import { createReadStream } from 'node:fs';
import { pipeline, Readable } from 'node:stream';
import { crc32, createInflateRaw } from 'node:zlib';
import { TickbergError } from '@tickberg/schema';
import yauzl from 'yauzl';
import { MAX_ZIP_ENTRIES } from '../limits';
import { CHUNK_BYTES, type Content } from './content';
import { isData } from './folder';
import { orDamaged } from './refusal';

const [STORED, DEFLATED] = [0, 8];

/** An entry is read more than once, and its checksum is worth working out only the first time. */
const verified = new WeakSet<yauzl.Entry>();

export interface ZipEntry extends Content {
  readonly name: string;
  readonly storedBytes: number;
  readonly contentBytes: number;
}

/** The zip stays open for as long as `use` yields. */
export async function* withZipEntries<Item>(
  path: string,
  use: (entries: readonly ZipEntry[]) => AsyncIterable<Item>,
): AsyncGenerator<Item, void, undefined> {
  const unreadable = (error: unknown): never => {
    throw new TickbergError('input', 'the zip is cut off or damaged: its directory cannot be read', error);
  };
  const zip = await yauzl.openPromise(path, { autoClose: false }).catch(unreadable);
  try {
    if (zip.entryCount > MAX_ZIP_ENTRIES)
      throw new TickbergError(
        'input',
        `the zip has more files than the limit of ${MAX_ZIP_ENTRIES.toLocaleString('en')}`,
      );
    const all = await entriesOf(zip).catch(unreadable);
    if (all.some(({ fileName }) => fileName === 'xl/workbook.xml' || fileName === 'content.xml'))
      throw new TickbergError(
        'input',
        'it is a spreadsheet. Import the file that it was made from, or save it as CSV',
      );
    const entries = all.filter(({ fileName }) => !fileName.endsWith('/') && isData(fileName));
    if (entries.length === 0) throw new TickbergError('input', 'the zip is empty');
    if (entries.some((entry) => entry.isEncrypted()))
      throw new TickbergError('input', 'the zip is encrypted');
    yield* use(
      entries.map((entry) => ({
        name: entry.fileName,
        storedBytes: entry.compressedSize,
        contentBytes: entry.uncompressedSize,
        read: () => orDamaged('zip', readEntry(path, zip, entry)),
      })),
    );
  } finally {
    zip.close();
  }
}

async function entriesOf(zip: yauzl.ZipFile): Promise<yauzl.Entry[]> {
  const entries: yauzl.Entry[] = [];
  for await (const entry of zip.eachEntry()) entries.push(entry);
  return entries;
}

/**
 * Not by yauzl's streams. They check no checksum, can crash the process when they are left before their end, and come
 * in pieces so small that the trips to the thread pool cost more than the work.
 */
async function* readEntry(path: string, zip: yauzl.ZipFile, entry: yauzl.Entry): AsyncGenerator<Buffer> {
  const { compressionMethod: method, compressedSize } = entry;
  if (method !== STORED && method !== DEFLATED)
    throw new TickbergError('input', `it is packed with zip method ${method}, not deflate. Unpack it first`);
  const { fileDataStart: start } = await zip.readLocalFileHeaderPromise(entry, { minimal: true });
  const isVerified = verified.has(entry);
  let [checksum, size] = [0, 0];
  for await (const chunk of unpacked(path, start, compressedSize, method)) {
    if ((size += chunk.length) > entry.uncompressedSize)
      throw new Error('more content than its directory says');
    if (!isVerified) checksum = crc32(chunk, checksum);
    yield chunk;
  }
  if (!isVerified && checksum !== entry.crc32) throw new Error('wrong checksum');
  verified.add(entry);
}

function unpacked(path: string, start: number, byteCount: number, method: number): AsyncIterable<Buffer> {
  if (byteCount === 0) return Readable.from([]);
  const stored = createReadStream(path, { start, end: start + byteCount - 1, highWaterMark: CHUNK_BYTES });
  // An error reaches the reader through the last stream.
  return method === STORED
    ? stored
    : pipeline(stored, createInflateRaw({ chunkSize: CHUNK_BYTES }), () => undefined);
}
