import * as parquet from 'parquet-wasm/node';
import type { Batch } from '../columns/column';
import type { Field } from '../spec/schema';
import { toArrowStream } from './to-arrow';

/** The batch as parquet-wasm writes it, which is what our own writer is held to. */
export function referenceParquet(batch: Batch, fields: readonly Field[]): Uint8Array {
  return parquet.writeParquet(parquet.Table.fromIPCStream(toArrowStream(batch, fields)));
}
