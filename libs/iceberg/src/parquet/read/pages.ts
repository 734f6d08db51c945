import { Cursor, damaged } from './cursor';
import type { Chunk } from './footer';
import { Struct } from './thrift';
import type { Decompress } from './zstd';

const DICTIONARY_PAGE = 2;

export interface Page {
  /** Of values, nulls and empty lists. */
  readonly count: number;
  readonly body: Cursor;
}

export interface Pages {
  readonly dictionary: Page | undefined;
  readonly data: readonly Page[];
  /** Our writer keeps to one in a chunk. */
  readonly encoding: number;
}

/** A chunk's pages, decompressed. Their counts and sizes agree with the footer, so they are safe to allocate by. */
export async function pagesOf(bytes: Buffer, chunk: Chunk, decompress: Decompress): Promise<Pages> {
  const stored = [];
  for (const cursor = new Cursor(bytes); cursor.left > 0;) {
    const header = new Struct(cursor);
    const isDictionary = header.count(1) === DICTIONARY_PAGE;
    const details = header.struct(isDictionary ? 7 : 5);
    const [count, encoding, sizeBytes] = [details.count(1), details.count(2), header.count(2)];
    stored.push({ isDictionary, count, encoding, sizeBytes, frame: cursor.take(header.count(3)) });
  }
  const first = stored.at(0)?.isDictionary === true ? 1 : 0;
  const data = stored.slice(first);
  if (
    data.length === 0 ||
    data.some(({ isDictionary, encoding }) => isDictionary || encoding !== data[0].encoding) ||
    data.reduce((sum, { count }) => sum + count, 0) !== chunk.entryCount ||
    stored.reduce((sum, { sizeBytes }) => sum + sizeBytes, 0) > chunk.uncompressedBytes
  )
    throw damaged();
  const pages = await Promise.all(
    stored.map(async ({ count, frame, sizeBytes }) => {
      const body = await decompress(frame, sizeBytes);
      if (body.length !== sizeBytes) throw damaged();
      return { count, body: new Cursor(body) };
    }),
  );
  return {
    dictionary: first === 1 ? pages[0] : undefined,
    data: pages.slice(first),
    encoding: data[0].encoding,
  };
}
