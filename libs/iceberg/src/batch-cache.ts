import { byteSizeOf, type Batch } from './columns/column';
import { Lru } from './lru';

/** A batch of a few rows is mostly the objects around its arrays. */
const BYTES_A_COLUMN = 512;

export function cachedBytesOf(batch: Batch): number {
  return byteSizeOf(batch) + BYTES_A_COLUMN * Object.keys(batch.columns).length;
}

export interface Written {
  readonly tableName: string;
  readonly path: string;
  readonly batch: Batch;
}

/** The rows of files that were just written, by path, so that their next reader need not decode them. */
export class BatchCache {
  private readonly batches: Lru<Batch>;

  constructor(capacityBytes: number) {
    this.batches = new Lru(capacityBytes);
  }

  keep({ path, batch }: Written): void {
    this.batches.set(path, batch, cachedBytesOf(batch));
  }

  get(path: string): Batch | undefined {
    return this.batches.get(path);
  }

  delete(path: string): void {
    this.batches.delete(path);
  }
}
