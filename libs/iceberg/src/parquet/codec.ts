import type { Batch } from '../columns/column';
import type { Field } from '../spec/schema';
import { encodeHere, type EncodedFile, type ParquetEncoder } from './encoder';
import type { ByteSource } from './source';

/** A file that is made a row group at a time. */
export interface FileBuilder {
  readonly rowCount: number;
  add(batch: Batch): Promise<void>;
  finish(): EncodedFile;
}

/** How batches become files and come back. */
export interface Codec {
  readonly encode: ParquetEncoder;
  readonly decode: (source: ByteSource, fields: readonly Field[], path: string) => AsyncIterable<Batch>;
  readonly newBuilder: (fields: readonly Field[]) => Promise<FileBuilder>;
}

/** Parquet, on this thread. Each part loads on first use. */
export const parquetCodec: Codec = {
  encode: encodeHere,
  async *decode(source, fields, path) {
    yield* (await import('./decode')).decodeParquet(source, fields, path);
  },
  newBuilder: async (fields) => new (await import('./file-builder')).ParquetFileBuilder(fields),
};
