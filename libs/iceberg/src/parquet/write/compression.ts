import zlib from 'node:zlib';
import { keepShape } from '../../keep-shape';
import { nativeZstd } from '../native-zstd';

/** Parquet's numbers for them. */
const Codec = { gzip: 2, zstd: 6 } as const;

const LEVEL = 1;
/** No page this short gets shorter. */
const STORED_BYTES = 48;
const ZSTD_MAGIC = [0x28, 0xb5, 0x2f, 0xfd];
const ZSTD_SINGLE_SEGMENT = 0x20;

export interface Compression {
  readonly codec: number;
  readonly compress: (page: Buffer) => Uint8Array;
}

/** Node's zlib, which has zstd from 22.15. */
type Zlib = Pick<typeof zlib, 'gzipSync'> & { readonly zstdCompressSync?: (page: Buffer) => Buffer };

let loaded: Compression | undefined;

export function loadCompression(): Compression {
  if (loaded !== undefined) return loaded;
  const zstd = nativeZstd();
  const encoder = zstd && new zstd.Encoder(LEVEL);
  // A Buffer that a native module has made has a shape of its own.
  if (encoder !== undefined) keepShape(encoder.encodeSync(Buffer.of(0)));
  return (loaded =
    encoder === undefined ? builtInCompression(zlib) : zstdBy((page) => encoder.encodeSync(page)));
}

/** For a platform that the zstd package has no binary for. Every Parquet reader takes gzip too. */
export function builtInCompression({ zstdCompressSync, gzipSync }: Zlib): Compression {
  if (zstdCompressSync !== undefined) return zstdBy(zstdCompressSync);
  process.emitWarning(
    '@toondepauw/node-zstd did not load, so Parquet is written with gzip, which is slower. ' +
      'Run npm ci, or use Node 22.15 or later.',
  );
  return { codec: Codec.gzip, compress: (page) => gzipSync(page, { level: LEVEL }) };
}

function zstdBy(compress: (page: Buffer) => Uint8Array): Compression {
  return {
    codec: Codec.zstd,
    compress: (page) => (page.length > STORED_BYTES ? compress : storedFrame)(page),
  };
}

/** A zstd frame of one raw block. Most pages of a small file are this short, and it saves a native call for each. */
function storedFrame(page: Buffer): Uint8Array {
  const lastRawBlock = (page.length << 3) | 1;
  const header = [...ZSTD_MAGIC, ZSTD_SINGLE_SEGMENT, page.length, lastRawBlock, lastRawBlock >> 8, 0];
  const frame = Buffer.allocUnsafe(header.length + page.length);
  frame.set(header);
  frame.set(page, header.length);
  return frame;
}
