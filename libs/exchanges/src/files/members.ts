import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { basename } from 'node:path';
import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { TickbergError } from '@tickberg/schema';
import { MAX_ARCHIVE_DEPTH, MAX_PARQUET_RATIO } from '../limits';
import { Allowance } from './allowance';
import { CHUNK_BYTES, contentOf, firstBytes, withCopy, type Content, type DiskFile } from './content';
import { asPlainText } from './encoding';
import { orDamaged, refusal } from './refusal';
import { withZipEntries, type ZipEntry } from './zip';

const STANDARD_INPUT = '-';
const HEAD_BYTES = 64 << 10;

/** By their first bytes, in hexadecimal. */
const PACKINGS = {
  gzip: /^1f8b/,
  zstd: /^(28b52ffd|5.2a4d18)/,
  zip: /^504b0[35]0[46]/,
  parquet: /^50415231/,
  arrow: /^(4152524f5731|ffffffff)/,
};
const UNREAD_PACKINGS = {
  'packed with bzip2. Unpack it first': /^425a683.314159/,
  'packed with xz. Unpack it first': /^fd377a585a00/,
  'packed with LZ4. Unpack it first': /^04224d18/,
  'a 7z or RAR archive. Unpack it first': /^(377abcaf271c|526172211a07)/,
  'a tar archive. Unpack it, and import the folder': /^.{514}7573746172(00|20)/,
  'a spreadsheet. Import the file that it was made from, or save it as CSV': /^d0cf11e0/,
};

interface Named {
  /** For messages. */
  readonly label: string;
  /** Its own name first, then those of the archives that it is in. */
  readonly names: readonly string[];
  /** Its share of the file on disk. */
  readonly storedBytes: number;
}

/** The text of a file, or of one file in an archive. Parquet and Arrow are given as CSV. */
export interface Member extends Named {
  readonly content: Content;
}

type Members = AsyncGenerator<Member | TickbergError, void, undefined>;

/** Goes by content, not by extension. A member can be read until the next is asked for. */
export async function* membersOf(path: string): Members {
  const isInput = path === STANDARD_INPUT;
  const [label, name] = isInput ? ['standard input', 'stdin'] : [path, basename(path)];
  const unpackFile = (file: DiskFile): Members =>
    unpack({ label, names: [name], storedBytes: file.size }, contentOf(file), new Allowance(file.size), 0);
  try {
    const status = isInput ? undefined : await stat(path);
    if (status?.isFile() === true) yield* unpackFile({ path, size: status.size });
    else if (status === undefined || status.isFIFO() || status.isSocket() || path === '/dev/stdin') {
      const isStdin = status === undefined || path === '/dev/stdin';
      yield* withCopy(isStdin ? process.stdin : createReadStream(path), unpackFile);
    } else
      throw new TickbergError(
        'input',
        `it is ${status.isDirectory() ? 'a link to a folder' : 'not a regular file'}`,
      );
  } catch (error) {
    yield refusal(label, error);
  }
}

async function* unpack(named: Named, content: Content, allowance: Allowance, depth: number): Members {
  const head = await firstBytes(content, HEAD_BYTES);
  const kindAmong = <Kind extends string>(kinds: Record<Kind, RegExp>): Kind | undefined =>
    (Object.keys(kinds) as Kind[]).find((kind) => kinds[kind].test(head.toString('hex', 0, 300)));
  const [packing, unread] = [kindAmong(PACKINGS), kindAmong(UNREAD_PACKINGS)];
  if (unread !== undefined) throw new TickbergError('input', `it is ${unread}`);
  if (packing === undefined) return yield { ...named, content: asPlainText(content, head) };
  if (depth === MAX_ARCHIVE_DEPTH)
    throw new TickbergError('input', `its archives are nested deeper than the limit of ${MAX_ARCHIVE_DEPTH}`);
  if (packing === 'gzip' || packing === 'zstd') {
    const inflate = packing === 'gzip' ? gunzip : (await import('./zstd')).unzstd;
    const unpacked = { read: () => orDamaged(packing, inflate(smallChunksOf(content))) };
    return yield* unpack(named, allowance.metered(unpacked), allowance, depth + 1);
  }
  const use = ({ path }: DiskFile): Members =>
    packing === 'zip'
      ? withZipEntries(path, (entries) => unpackEntries(named, entries, allowance, depth + 1))
      : asCsv(named, packing, path, allowance);
  yield* content.file === undefined ? withCopy(content.read(), use) : use(content.file);
}

function smallChunksOf(content: Content): AsyncIterable<Buffer> {
  const { file } = content;
  return file === undefined
    ? content.read()
    : createReadStream(file.path, { end: file.size - 1, highWaterMark: CHUNK_BYTES });
}

/** An error reaches the reader through the last stream. */
function gunzip(chunks: AsyncIterable<Buffer>): AsyncIterable<Buffer> {
  return pipeline(chunks, createGunzip({ chunkSize: CHUNK_BYTES }), () => undefined);
}

async function* unpackEntries(
  zip: Named,
  entries: readonly ZipEntry[],
  allowance: Allowance,
  depth: number,
): Members {
  allowance.check(entries.reduce((sum, { contentBytes }) => sum + contentBytes, 0));
  const allStoredBytes = entries.reduce((sum, { storedBytes }) => sum + storedBytes, 0);
  for (const entry of entries) {
    const named = {
      label: entries.length === 1 ? zip.label : `${zip.label} (${entry.name})`,
      names: [basename(entry.name), ...zip.names],
      storedBytes: (zip.storedBytes * entry.storedBytes) / allStoredBytes,
    };
    try {
      yield* unpack(named, allowance.metered(entry), allowance, depth);
    } catch (error) {
      yield refusal(named.label, error);
    }
  }
}

/** It is written out once, because it is read several times and is slow to make. */
async function* asCsv(
  named: Named,
  packing: 'parquet' | 'arrow',
  path: string,
  allowance: Allowance,
): Members {
  const [name, convert] =
    packing === 'parquet'
      ? ['Parquet file', (await import('./parquet')).parquetAsCsv]
      : ['Arrow file', (await import('./arrow')).arrowAsCsv];
  const csv = allowance.metered({ read: () => orDamaged(name, convert(path)) }, MAX_PARQUET_RATIO);
  yield* withCopy(csv.read(), (file) => [{ ...named, content: contentOf(file) }]);
}
