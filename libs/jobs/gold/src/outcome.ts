import { dictionaryOf, numbersOf, rowsOf, takeRows, textAt, type Batch } from '@tickberg/iceberg';
import { Tally, type Rejected } from '@tickberg/lakehouse';
import { bronzeTable, fieldsOf, isFileSource, printRow, TRADE_COLUMNS } from '@tickberg/schema';
import type { Holdings } from './holdings';

const TRADE_FIELDS = fieldsOf(TRADE_COLUMNS);

/** Every silver row is counted once: as new, as a duplicate or as rejected. */
export function tallyOf({ incoming, isNew, rejections, replaced }: Holdings): Tally {
  const { length, columns } = incoming.batch;
  const tally = new Tally();
  const sources = dictionaryOf(columns.source_id);
  const arrivals = numbersOf(columns.bronze_ingestion_timestamp);
  const importOf = (row: number): number | undefined =>
    isFileSource(textAt(sources, row)) ? arrivals[row] : undefined;
  for (let start = 0, end = 0; start < length; start = end) {
    let accepted = 0;
    while (end < length && arrivals[end] === arrivals[start] && sources.codes[end] === sources.codes[start])
      accepted += isNew[end++];
    tally.add(
      { silver_rows: end - start, new: accepted, duplicate: end - start - accepted },
      importOf(start),
    );
  }
  for (const [row, { reason }] of rejections)
    tally.add({ duplicate: -1, rejected: 1, [`rejected.${reason}`]: 1 }, importOf(row));
  for (const [row, count] of replaced) tally.add({ replaced: count }, importOf(row));
  return tally;
}

/** Gold never sees the bytes that a trade came in, so the DLQ gets the trade itself, as JSON. */
export function rejectedOf({ incoming, rejections }: Holdings, exchange: string): Rejected[] {
  const batch: Batch = takeRows(incoming.batch, Int32Array.from(rejections.keys()));
  const [writers, batches, offsets, schemaIds] = [
    batch.columns.writer_id,
    batch.columns.batch_no,
    batch.columns.platform_sequence,
    batch.columns.schema_id,
  ].map(numbersOf);
  // Without the time of arrival, a trade gives the same record each time its file is imported.
  const fields = TRADE_FIELDS.filter(({ name }) => name !== 'ingestion_timestamp');
  const trades = rowsOf(batch, fields);
  return Array.from(rejections.values(), ({ reason, detail }, index) => ({
    writerId: writers[index],
    batchNo: batches[index],
    row: {
      raw_record: Buffer.from(JSON.stringify(printRow(trades[index], fields))),
      format: 'silver-trade',
      context: null,
      line: null,
      error_reason: reason,
      error_type: 'identity',
      error_detail: detail,
      bronze_source: bronzeTable(exchange).name,
      source_id: textAt(batch.columns.source_id, index),
      kafka_partition: null,
      kafka_offset: offsets[index],
      schema_id: Number.isNaN(schemaIds[index]) ? null : schemaIds[index],
    },
  }));
}
