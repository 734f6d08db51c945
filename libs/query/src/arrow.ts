import * as arrow from '@apache-arrow/ts';
import { batchOf, type Batch, type Field } from '@tickberg/iceberg';
import { toRecordBatch } from '@tickberg/iceberg/arrow';
import { shownType } from '@tickberg/schema';

/**
 * Arrow's own queue would take all that is written, however slowly it is read. It also writes once what two neighbouring
 * columns share, as our constant ones may, which damages the stream.
 */
class Pieces extends arrow.AsyncByteQueue {
  private readonly pieces: Uint8Array[] = [];

  override write(piece: Uint8Array): void {
    this.pieces.push(piece);
  }

  take(): Uint8Array {
    return Buffer.concat(this.pieces.splice(0));
  }
}

/** The result as Arrow IPC, a batch at a time. Amounts are decimals, and times are timestamps in UTC. */
export async function* arrowIpc(
  {
    fields,
    batches,
  }: { readonly fields: readonly Field[]; readonly batches: AsyncIterable<Batch> | Iterable<Batch> },
  layout: 'stream' | 'file' = 'stream',
): AsyncGenerator<Uint8Array> {
  const shown = fields.map((field) => ({ ...field, type: shownType(field) }));
  const pieces = new Pieces();
  const { schema } = toRecordBatch(batchOf([], fields), shown);
  const writer = new (layout === 'file'
    ? arrow.RecordBatchFileWriter
    : arrow.RecordBatchStreamWriter)().reset(pieces, schema);
  for await (const batch of batches) {
    writer.write(toRecordBatch(batch, shown));
    yield pieces.take();
  }
  writer.finish();
  yield pieces.take();
}
