import {
  dictionaryOf,
  numberAt,
  numbersOf,
  rowsOf,
  rowsWhere,
  stretchesOf,
  takeColumn,
  takeRows,
  textAt,
  type Batch,
} from '@tickberg/iceberg';
import { Tally, type Rejected, type Replays, type Retry, type SourceBatch } from '@tickberg/lakehouse';
import {
  bronzeTable,
  fieldsOf,
  isFileSource,
  parseTradeRecord,
  printTrade,
  SILVER_TRADE_FORMAT,
  TRADE_COLUMNS,
  tradeRecord,
  type PrintedTrade,
} from '@tickberg/schema';
import type { Holdings } from './holdings';

const TRADE_FIELDS = fieldsOf(TRADE_COLUMNS);
/** Not `message_id`, which changes with the setting `renumbered`. */
const RETRY_KEY = [
  'exchange',
  'source_id',
  'platform_sequence',
  'symbol',
  'timestamp',
  'trade_id',
  'fill_count',
] as const;

/** Every silver row is counted once: as new, as a duplicate, as rejected or as withheld. */
export function tallyOf(
  { incoming, isNew, rejections, replaced }: Holdings,
  withheld: Batch,
  replays: Replays,
): Tally {
  const { length, columns } = incoming.batch;
  const tally = new Tally();
  const sources = dictionaryOf(columns.source_id);
  const arrivals = columns.bronze_ingestion_timestamp;
  const receiptKey = (sourceId: string, arrivalMicros: number): number | undefined =>
    isFileSource(sourceId) || replays.has(arrivalMicros) ? arrivalMicros : undefined;
  const importOf = (row: number): number | undefined =>
    receiptKey(textAt(sources, row), numberAt(arrivals, row));
  for (const [start, end] of stretchesOf(length, [arrivals, sources])) {
    const accepted = countSet(isNew, start, end);
    tally.add(
      { silver_rows: end - start, new: accepted, duplicate: end - start - accepted },
      importOf(start),
    );
  }
  for (const [row, { reason }] of rejections)
    tally.add({ duplicate: -1, rejected: 1, [`rejected.${reason}`]: 1 }, importOf(row));
  for (const [row, count] of replaced) tally.add({ replaced: count }, importOf(row));
  for (const [row, arrival] of numbersOf(withheld.columns.bronze_ingestion_timestamp).entries())
    tally.add({ silver_rows: 1, withheld: 1 }, receiptKey(textAt(withheld.columns.source_id, row), arrival));
  return tally;
}

function countSet(flags: Uint8Array, start: number, end: number): number {
  let count = 0;
  for (let row = start; row < end; row++) count += flags[row];
  return count;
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
  const trades = rowsOf(batch, TRADE_FIELDS);
  return Array.from(rejections.values(), ({ reason, detail }, index) => ({
    writerId: writers[index],
    batchNo: batches[index],
    row: {
      raw_record: tradeRecord(trades[index]),
      format: SILVER_TRADE_FORMAT,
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

/** The trades in the DLQ that replays among these silver rows try again. */
export function retryOf(silver: Batch, exchange: string, replays: Replays): Retry | undefined {
  if (replays.size === 0) return undefined;
  const arrivals = numbersOf(silver.columns.bronze_ingestion_timestamp);
  const rows = rowsWhere(silver.length, (row) => replays.has(arrivals[row]));
  if (rows.length === 0) return undefined;
  const offsets = numbersOf(takeColumn(silver.columns.platform_sequence, rows)).sort();
  let batches: Map<string, SourceBatch> | undefined;
  return {
    filter: {
      bronze_source: [bronzeTable(exchange).name],
      format: [SILVER_TRADE_FORMAT],
      source_id: dictionaryOf(silver.columns.source_id).values,
      kafka_offset: { min: offsets[0], max: offsets.at(-1) },
    },
    batchOf({ format, raw_record: record }) {
      const trade = format === SILVER_TRADE_FORMAT ? parseTradeRecord(record) : undefined;
      // Most steps meet no such row.
      return trade && (batches ??= batchesByTrade(takeRows(silver, rows))).get(keyOf(trade));
    },
  };
}

function batchesByTrade(silver: Batch): Map<string, SourceBatch> {
  const [writers, numbers] = [silver.columns.writer_id, silver.columns.batch_no].map(numbersOf);
  const trades = rowsOf(
    silver,
    TRADE_FIELDS.filter(({ name }) => RETRY_KEY.some((each) => each === name)),
  );
  return new Map(
    trades.map((trade, row) => [keyOf(printTrade(trade)), { writerId: writers[row], batchNo: numbers[row] }]),
  );
}

function keyOf(trade: PrintedTrade): string {
  return JSON.stringify(RETRY_KEY.map((name) => trade[name]));
}
