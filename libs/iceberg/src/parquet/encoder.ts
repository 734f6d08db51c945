import type { Batch } from '../columns/column';
import type { ColumnStatistics } from '../spec/manifest';
import type { Field } from '../spec/schema';

export interface EncodedFile {
  readonly bytes: Uint8Array;
  readonly statistics: ColumnStatistics;
}

/** Turns a batch into a Parquet file. It is the costliest step of a write, so it may run elsewhere. */
export type ParquetEncoder = (batch: Batch, fields: readonly Field[]) => Promise<EncodedFile>;

/** Encodes on this thread. The writer and zstd load on first use. */
export const encodeHere: ParquetEncoder = async (batch, fields) =>
  (await import('./encode')).encodeParquet(batch, fields);
