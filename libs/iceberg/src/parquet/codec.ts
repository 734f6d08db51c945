import type { Batch } from '../columns/column';
import { filterRows, withTested, type Condition } from '../scan/filter';
import type { Field } from '../spec/schema';
import { encodeHere, type EncodedFile, type ParquetEncoder } from './encoder';
import { openOwnFile } from './read/own-file';
import type { ByteSource } from './source';

/** A file that is made a row group at a time. */
export interface FileBuilder {
  readonly rowCount: number;
  add(batch: Batch): void;
  finish(): EncodedFile;
}

/** How batches become files and come back. */
export interface Codec {
  readonly encode: ParquetEncoder;
  /** These fields of the rows that meet the conditions, in the file's order. */
  readonly decode: (
    source: ByteSource,
    fields: readonly Field[],
    path: string,
    conditions?: readonly Condition[],
  ) => AsyncIterable<Batch>;
  readonly newBuilder: (fields: readonly Field[]) => Promise<FileBuilder>;
}

/** Parquet, on this thread. The writer and the general reader load on first use. */
export const parquetCodec: Codec = {
  encode: encodeHere,
  async *decode(source, fields, path, conditions = []) {
    const own = await openOwnFile(source, fields, path, conditions);
    if (own !== undefined) {
      yield* own;
      return;
    }
    const { decodeParquet } = await import('./decode');
    for await (const batch of decodeParquet(source, withTested(fields, conditions), path))
      yield filterRows(batch, fields, conditions);
  },
  newBuilder: async (fields) => new (await import('./file-builder')).ParquetFileBuilder(fields),
};
