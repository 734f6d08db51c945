import lz4 from 'lz4js';
import snappy from 'snappyjs';
import { decompressLz4, decompressSnappy } from './codecs';

const TEXT = Buffer.from(Array.from({ length: 20_000 }, (_, id) => `{"t":${id}}`).join());

function word(value, order) {
  const bytes = Buffer.alloc(4);
  bytes[`writeUInt32${order}`](value);
  return bytes;
}

test("reads Snappy as one bare block, and in Java's framing", () => {
  const blocks = [TEXT.subarray(0, 32_768), TEXT.subarray(32_768)].map((part) => snappy.compress(part));
  const framed = Buffer.concat([
    Buffer.from('82534e41505059000000000100000001', 'hex'),
    ...blocks.flatMap((block) => [word(block.length, 'BE'), block]),
  ]);
  expect(decompressSnappy(framed).equals(TEXT)).toBe(true);
  expect(decompressSnappy(snappy.compress(TEXT)).equals(TEXT)).toBe(true);
});

test('reads an LZ4 frame of compressed and stored blocks with checksums', () => {
  const [first, second] = [TEXT.subarray(0, 65_536), TEXT.subarray(65_536, 131_072)];
  const block = Buffer.alloc(lz4.compressBound(first.length));
  const size = lz4.compressBlock(first, block, 0, first.length, new Uint32Array(65_536));
  const checksum = Buffer.alloc(4, 0xaa);
  const frame = Buffer.concat([
    Buffer.from('04224d18704000', 'hex'),
    ...[word(size, 'LE'), block.subarray(0, size), checksum],
    ...[word(2 ** 31 + second.length, 'LE'), second, checksum],
    word(0, 'LE'),
  ]);
  expect(decompressLz4(frame).equals(TEXT.subarray(0, 131_072))).toBe(true);
});
