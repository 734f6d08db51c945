import { decompress as unzstd } from 'fzstd';
import kafkajs from 'kafkajs';
import lz4 from 'lz4js';
import snappy from 'snappyjs';

const XERIAL_MAGIC = Buffer.from('\x82SNAPPY\0', 'latin1');
const XERIAL_HEADER_BYTES = 16;

const LZ4_MAGIC = 0x184d2204;
const LZ4_FLAGS = { blockChecksums: 0x10, contentSize: 0x08 };
const LZ4_STORED_BLOCK = 2 ** 31;

/** kafkajs has only gzip, which is what we write. These are for reading what others wrote. */
export function registerCodecs(): void {
  const { CompressionCodecs, CompressionTypes } = kafkajs;
  CompressionCodecs[CompressionTypes.Snappy] = () => ({ decompress: decompressSnappy });
  CompressionCodecs[CompressionTypes.LZ4] = () => ({ decompress: decompressLz4 });
  CompressionCodecs[CompressionTypes.ZSTD] = () => ({
    decompress: (bytes: Buffer) => asBuffer(unzstd(bytes)),
  });
}

/** librdkafka writes one bare block. Java clients write a header, and then blocks with their lengths. */
export function decompressSnappy(bytes: Buffer): Buffer {
  if (!bytes.subarray(0, XERIAL_MAGIC.length).equals(XERIAL_MAGIC)) return snappy.uncompress(bytes);
  const blocks: Buffer[] = [];
  for (let at = XERIAL_HEADER_BYTES; at < bytes.length;) {
    const end = at + 4 + bytes.readUInt32BE(at);
    blocks.push(snappy.uncompress(bytes.subarray(at + 4, end)));
    at = end;
  }
  return Buffer.concat(blocks);
}

/** Walks the frame here, because lz4js looks for a block's checksum before the block and so misreads it. */
export function decompressLz4(bytes: Buffer): Buffer {
  if (bytes.readUInt32LE(0) !== LZ4_MAGIC) throw new Error('a batch is not an LZ4 frame');
  const flags = bytes[4];
  const maxBlockBytes = 2 ** (8 + 2 * ((bytes[5] >> 4) & 7));
  let output = Buffer.alloc(0);
  let length = 0;
  let at = flags & LZ4_FLAGS.contentSize ? 15 : 7;
  for (let mark = bytes.readUInt32LE(at); mark !== 0; mark = bytes.readUInt32LE(at)) {
    const start = at + 4;
    const size = mark % LZ4_STORED_BLOCK;
    if (output.length < length + maxBlockBytes) output = Buffer.concat([output], 2 * length + maxBlockBytes);
    if (mark >= LZ4_STORED_BLOCK) length += bytes.copy(output, length, start, start + size);
    else length = lz4.decompressBlock(bytes, output, start, size, length);
    at = start + size + (flags & LZ4_FLAGS.blockChecksums ? 4 : 0);
  }
  // A copy, so that a small batch does not keep a whole block's room alive.
  return Buffer.from(output.subarray(0, length));
}

function asBuffer({ buffer, byteOffset, byteLength }: Uint8Array): Buffer {
  return Buffer.from(buffer, byteOffset, byteLength);
}
