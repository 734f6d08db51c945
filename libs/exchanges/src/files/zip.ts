import { pipeline } from 'node:stream';
import { promisify } from 'node:util';
import { crc32, createInflateRaw } from 'node:zlib';
import { TickbergError } from '@tickberg/schema';
import yauzl from 'yauzl';
import { MAX_ZIP_ENTRIES } from '../limits';
import { CHUNK_BYTES, type Content } from './content';
import { isData } from './folder';
import { orDamaged } from './refusal';

const DEFLATED = 8;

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
  const open = promisify<string, yauzl.Options, yauzl.ZipFile>(yauzl.open);
  const zip = await open(path, { autoClose: false, lazyEntries: true }).catch(unreadable);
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
        read: () => orDamaged('zip', readEntry(zip, entry)),
      })),
    );
  } finally {
    zip.close();
  }
}

function entriesOf(zip: yauzl.ZipFile): Promise<yauzl.Entry[]> {
  const entries: yauzl.Entry[] = [];
  return new Promise((resolve, reject) => {
    zip.on('entry', (entry: yauzl.Entry) => {
      entries.push(entry);
      zip.readEntry();
    });
    zip.on('end', () => resolve(entries));
    zip.on('error', reject);
    zip.readEntry();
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
  const isVerified = verified.has(entry);
  let [checksum, size] = [0, 0];
  for await (const chunk of stream as AsyncIterable<Buffer>) {
    if ((size += chunk.length) > entry.uncompressedSize)
      throw new Error('more content than its directory says');
    if (!isVerified) checksum = crc32(chunk, checksum);
    yield chunk;
  }
  if (!isVerified && checksum !== entry.crc32) throw new Error('wrong checksum');
  verified.add(entry);
}
