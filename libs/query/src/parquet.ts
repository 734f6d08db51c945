import * as arrow from '@apache-arrow/ts';
import { batchOf, type Batch } from '@tickberg/iceberg';
import { shownType } from '@tickberg/schema';
import * as parquet from 'parquet-wasm/node';
import type { TypedResult } from './result';
import { toRecordBatch } from './to-arrow';

/** One is in memory until it is full. */
const ROW_GROUP_ROWS = 131_072;

/** The result as a Parquet file, a row group at a time, with the types that `arrowIpc` gives. */
export async function* parquetFile({
  fields,
  batches,
}: Pick<TypedResult, 'fields' | 'batches'>): AsyncGenerator<Uint8Array> {
  const shown = fields.map((field) => ({ ...field, type: shownType(field) }));
  const converted = (batch: Batch): parquet.RecordBatch[] => {
    const table = parquet.Table.fromIPCStream(arrow.tableToIPC(new arrow.Table(toRecordBatch(batch, shown))));
    const parts = table.recordBatches();
    table.free();
    return parts;
  };
  // The writer panics when its input fails, so a failure ends the input and is thrown afterwards.
  let failure: { error: unknown } | undefined;
  async function* input(): AsyncGenerator<parquet.RecordBatch> {
    try {
      // The writer takes the schema from its first batch.
      yield* converted(batchOf([], fields));
      for await (const batch of batches) yield* converted(batch);
    } catch (error) {
      failure = { error };
    }
  }
  const properties = new parquet.WriterPropertiesBuilder()
    .setCompression(parquet.Compression.ZSTD)
    .setMaxRowGroupSize(ROW_GROUP_ROWS)
    .build();
  yield* (await parquet.transformParquetStream(
    ReadableStream.from(input()),
    properties,
  )) as AsyncIterable<Uint8Array>;
  if (failure !== undefined) throw failure.error;
}
