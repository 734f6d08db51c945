import {
  bytesAt,
  columnBounds,
  dictionaryOf,
  numbersOf,
  planFiles,
  readFile,
  textAt,
  type Batch,
  type FileTask,
} from '@tickberg/iceberg';
import type { Lakehouse } from '@tickberg/lakehouse';
import { bronzeTable, parseContext } from '@tickberg/schema';
import { arrivalRange, type RecordGroup, type Selection, type StoredRecord } from './records';

/** Bronze's rows as they are now, a row group at a time, without the copies that earlier replays made. */
export async function* fromBronze(lakehouse: Lakehouse, selection: Selection): AsyncGenerator<RecordGroup> {
  const { exchange, sourceId, onProgress } = selection;
  const bronze = await lakehouse.find(bronzeTable(exchange));
  if (bronze === undefined) return;
  const filter = {
    topic: sourceId === undefined ? undefined : [sourceId],
    ingestion_timestamp: arrivalRange(selection),
  };
  // Unnumbered trades are counted in their source's order, which a compacted file's place in the plan does not show.
  const first = ({ file }: FileTask, column: string): number =>
    Number(columnBounds(file, bronze.field(column))[0] ?? 0);
  const tasks = (await planFiles(bronze, { filter })).sort(
    (a, b) =>
      first(a, 'ingestion_timestamp') - first(b, 'ingestion_timestamp') ||
      first(a, 'batch_no') - first(b, 'batch_no'),
  );
  const totalBytes = tasks.reduce((sum, { file }) => sum + file.file_size_in_bytes, 0);
  let doneBytes = 0;
  for (const task of tasks) {
    for await (const batch of readFile(bronze, task, { filter }))
      for (const record of originalsIn(batch)) yield { records: [record], areParts: false };
    onProgress?.((doneBytes += task.file.file_size_in_bytes) / totalBytes);
  }
}

function* originalsIn({ length, columns }: Batch): Generator<StoredRecord> {
  const [formats, contexts, topics] = [columns.format, columns.context, columns.topic].map(dictionaryOf);
  const [partitions, offsets, received, arrivals] = [
    columns.partition,
    columns.offset,
    columns.kafka_timestamp,
    columns.ingestion_timestamp,
  ].map(numbersOf);
  for (let row = 0; row < length; row++) {
    const stored = parseContext(textAt(contexts, row));
    // No rule could read a row whose context is not JSON.
    if (stored === undefined || stored.replay?.micros === arrivals[row]) continue;
    yield {
      // A copy, or a few chosen rows would keep their whole row groups in memory.
      bytes: Buffer.from(bytesAt(columns.raw_bytes, row)),
      format: textAt(formats, row),
      context: stored.context,
      topic: textAt(topics, row),
      partition: partitions[row],
      offset: offsets[row],
      receivedMicros: received[row],
      arrivalMicros: arrivals[row],
    };
  }
}
