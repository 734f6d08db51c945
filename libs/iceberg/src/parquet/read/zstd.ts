import { nativeZstd } from '../native-zstd';
import { Cursor, damaged } from './cursor';

/** Parquet's number for it. */
export const ZSTD = 6;

const MAGIC = 0xfd2fb528 | 0;
const Block = { raw: 0, repeated: 1, compressed: 2 } as const;
const MAX_BLOCK_BYTES = 128 << 10;
/** From this size a page repays the trip to another thread. */
const THREADED_BYTES = 128 << 10;

export type Decompress = (frame: Buffer, sizeBytes: number) => Buffer | Promise<Buffer>;

let loaded: { decompress: Decompress | undefined } | undefined;

/** Undefined on a platform that the zstd package has no binary for. */
export function loadZstd(): Decompress | undefined {
  return (loaded ??= { decompress: newDecompress() }).decompress;
}

function newDecompress(): Decompress | undefined {
  const zstd = nativeZstd();
  if (zstd === undefined) return undefined;
  const decoder = new zstd.Decoder();
  return (frame, sizeBytes) => {
    const { stored, mostBytes } = survey(frame);
    // The package takes no limit, and would follow a damaged frame to any size.
    if (mostBytes > 64 * (sizeBytes + 2 * MAX_BLOCK_BYTES)) throw damaged();
    return stored ?? (sizeBytes < THREADED_BYTES ? decoder.decodeSync(frame) : decoder.decode(frame));
  };
}

/** From a frame's headers: the most that it can hold, and its content if that is one raw block. */
function survey(frame: Buffer): { stored?: Buffer; mostBytes: number } {
  const cursor = new Cursor(frame);
  if (cursor.int32() !== MAGIC) throw damaged();
  const flags = cursor.byte();
  const isSingleSegment = (flags & 0x20) !== 0;
  const checksumBytes = flags & 4;
  const contentSizeBytes = flags >> 6 === 0 ? Number(isSingleSegment) : 1 << (flags >> 6);
  cursor.skip(Number(!isSingleSegment) + contentSizeBytes);
  for (let mostBytes = 0, isFirst = true; ; isFirst = false) {
    const header = frame.readUIntLE(cursor.skip(3), 3);
    const [type, size] = [(header >> 1) & 3, header >> 3];
    const start = cursor.skip(type === Block.repeated ? 1 : size);
    mostBytes += type === Block.compressed ? MAX_BLOCK_BYTES : size;
    if ((header & 1) === 0) continue;
    if (cursor.left !== checksumBytes) throw damaged();
    const isStored = isFirst && type === Block.raw && checksumBytes === 0;
    return isStored ? { stored: frame.subarray(start), mostBytes } : { mostBytes };
  }
}
