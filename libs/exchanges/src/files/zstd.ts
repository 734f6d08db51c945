import { TickbergError } from '@tickberg/schema';
import { Decompress } from 'fzstd';
import xxhash from 'xxhash-wasm';
import { MAX_ZSTD_WINDOW_BYTES, megabytes } from '../limits';

const MAGIC = 0xfd2fb528;
const SKIPPABLE = 0x184d2a5;
const REPEATED_BLOCK = 1;
const MAX_BLOCK_BYTES = 128 << 10;

/**
 * The native decoder does not stream. fzstd does, but checks no checksum, takes any window and unpacks at once
 * all that it is given, so the frames are walked here, and it gets a block at a time.
 */
export async function* unzstd(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const iterator = chunks[Symbol.asyncIterator]();
  const input = new Input(iterator);
  try {
    while (await input.has(1)) {
      const magic = await input.take(4);
      if (magic.readUInt32LE() === MAGIC) yield* frame(magic, input);
      else if (magic.readUInt32LE() >>> 4 !== SKIPPABLE) throw new Error('it goes on after its last frame');
      else
        for (let left = (await input.take(4)).readUInt32LE(); left > 0; left -= MAX_BLOCK_BYTES)
          await input.take(Math.min(left, MAX_BLOCK_BYTES));
    }
  } finally {
    await iterator.return?.();
  }
}

let hashes: ReturnType<typeof xxhash> | undefined;

async function* frame(magic: Buffer, input: Input): AsyncGenerator<Buffer> {
  const { header, checksumBytes } = await headerOf(input);
  const hash = (await (hashes ??= xxhash())).create64();
  const unpacked: Uint8Array[] = [];
  const decoder = new Decompress((bytes) => unpacked.push(bytes));
  decoder.push(Buffer.concat([magic, header]));
  for (let isLast = false; !isLast;) {
    const start = await input.take(3);
    const bits = start.readUIntLE(0, 3);
    if (bits >> 3 > MAX_BLOCK_BYTES) throw new Error('a block is too large');
    isLast = (bits & 1) === 1;
    const body = await input.take(((bits >> 1) & 3) === REPEATED_BLOCK ? 1 : bits >> 3);
    const checksum = await input.take(isLast ? checksumBytes : 0);
    decoder.push(Buffer.concat([start, body, checksum]), isLast);
    const bytes = Buffer.concat(unpacked.splice(0));
    hash.update(bytes);
    if (checksum.length > 0 && BigInt(checksum.readUInt32LE()) !== BigInt.asUintN(32, hash.digest()))
      throw new Error('wrong checksum');
    yield bytes;
  }
}

async function headerOf(input: Input): Promise<{ header: Buffer; checksumBytes: number }> {
  const [flags] = await input.take(1);
  if ((flags & 3) !== 0) throw new TickbergError('input', 'it needs a zstd dictionary. Unpack it first');
  const isSingleSegment = (flags & 0x20) !== 0;
  const sizeBytes = flags >> 6 === 0 ? Number(isSingleSegment) : 1 << (flags >> 6);
  const rest = await input.take(Number(!isSingleSegment) + sizeBytes);
  const windowBytes = isSingleSegment
    ? rest.reduceRight((size, byte) => 256 * size + byte, 0)
    : 2 ** (10 + (rest[0] >> 3)) * (1 + (rest[0] & 7) / 8);
  if (windowBytes > MAX_ZSTD_WINDOW_BYTES)
    throw new TickbergError(
      'input',
      `its zstd window is larger than the limit of ${megabytes(MAX_ZSTD_WINDOW_BYTES)}. Unpack it first`,
    );
  return { header: Buffer.concat([Buffer.of(flags), rest]), checksumBytes: flags & 4 };
}

class Input {
  private bytes: Buffer = Buffer.alloc(0);

  constructor(private readonly chunks: AsyncIterator<Buffer>) {}

  async has(byteCount: number): Promise<boolean> {
    while (this.bytes.length < byteCount) {
      const next = await this.chunks.next();
      if (next.done === true) return false;
      this.bytes = Buffer.concat([this.bytes, next.value]);
    }
    return true;
  }

  async take(byteCount: number): Promise<Buffer> {
    if (!(await this.has(byteCount))) throw new Error('unexpected end of file');
    const taken = this.bytes.subarray(0, byteCount);
    this.bytes = this.bytes.subarray(byteCount);
    return taken;
  }
}
