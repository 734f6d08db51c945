import type { TradeFile } from '@tickberg/exchanges';
import type { BronzeRecord } from '@tickberg/schema';

/** Short lines are many to a megabyte, and the later layers' memory goes by rows. */
const BATCH_LINES = 80_000;

export interface FileBatch {
  readonly exchange: string;
  readonly records: readonly BronzeRecord[];
  /** The share of the files' size on disk that it stands for, for progress. */
  readonly storedBytes: number;
}

export interface BatchSizes {
  readonly batchBytes: number;
  readonly blockBytes?: number;
}

/** The files' blocks in order, as batches of one venue each. Small files share a batch. */
export async function* fileBatches(
  files: AsyncIterable<TradeFile>,
  receivedMicros: number,
  { batchBytes, blockBytes }: BatchSizes,
): AsyncGenerator<FileBatch, undefined> {
  let batch = { exchange: '', records: [] as BronzeRecord[], storedBytes: 0 };
  let [bytesInBatch, linesInBatch] = [0, 0];
  for await (const file of files) {
    for await (const { bytes, offset, context, lineCount } of file.blocks(blockBytes)) {
      if (batch.exchange !== file.exchange || bytesInBatch >= batchBytes || linesInBatch >= BATCH_LINES) {
        if (batch.records.length > 0) yield batch;
        batch = { exchange: file.exchange, records: [], storedBytes: 0 };
        bytesInBatch = linesInBatch = 0;
      }
      const source = {
        format: file.format,
        context: JSON.stringify(context),
        topic: file.sourceId,
        partition: 0,
      };
      batch.records.push({ ...source, bytes, offset, receivedMicros });
      batch.storedBytes += (bytes.length / file.contentBytes) * file.storedBytes;
      bytesInBatch += bytes.length;
      linesInBatch += lineCount;
    }
  }
  if (batch.records.length > 0) yield batch;
}
