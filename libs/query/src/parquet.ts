import { batchOf, type Batch } from '@tickberg/iceberg';
import * as parquet from 'parquet-wasm/node';
import { arrowIpc } from './arrow';
import type { TypedResult } from './result';

/** One is in memory until it is full. */
const ROW_GROUP_ROWS = 131_072;

/** The result as a Parquet file, a row group at a time, with the types that `arrowIpc` gives. */
export async function* parquetFile({
  fields,
  batches,
}: Pick<TypedResult, 'fields' | 'batches'>): AsyncGenerator<Uint8Array> {
  const converted = async (batch: Batch): Promise<parquet.RecordBatch[]> => {
    const pieces: Uint8Array[] = [];
    for await (const piece of arrowIpc({ fields, batches: [batch] })) pieces.push(piece);
    const table = parquet.Table.fromIPCStream(Buffer.concat(pieces));
    const parts = table.recordBatches();
    table.free();
    return parts;
  };
  // The writer panics when its input fails, so a failure ends the input and is thrown afterwards.
  let failure: { error: unknown } | undefined;
  async function* input(): AsyncGenerator<parquet.RecordBatch> {
    try {
      // The writer takes the schema from its first batch.
      yield* await converted(batchOf([], fields));
      for await (const batch of batches) yield* await converted(batch);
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
