import { hash } from 'node:crypto';
import {
  bytesAt,
  dictionaryOf,
  groupBy,
  numbersOf,
  rowsOf,
  rowsWhere,
  scanTable,
  takeRows,
  textAt,
  type Batch,
  type Filter,
  type Table,
} from '@tickberg/iceberg';
import type { Lakehouse } from '@tickberg/lakehouse';
import { bronzeTable, DLQ_TABLE, parseContext, sharedContext, type DlqRow } from '@tickberg/schema';
import { arrivalRange, type RecordGroup, type Selection, type StoredRecord } from './records';

/** About this much of the DLQ is in memory at once. */
const WINDOW_BYTES = 32 << 20;
/** What a row takes as an object, besides its record. */
const ROW_BYTES = 600;
const SAMPLES_A_WINDOW = 8;

export interface DlqSelection extends Selection {
  readonly reason?: string | undefined;
  readonly format?: string | undefined;
  readonly windowBytes?: number | undefined;
}

/** The bronze row that a record came in. */
interface Place {
  readonly sourceId: string;
  readonly offset: number;
}

/**
 * The DLQ's records as they are now, each once, with those of one bronze row as a group. They come in their source's
 * order however they are stored, because that order is what tells equal unnumbered trades apart.
 */
export async function* fromDlq(lakehouse: Lakehouse, selection: DlqSelection): AsyncGenerator<RecordGroup> {
  const dlq = await lakehouse.open(DLQ_TABLE);
  const only = (value: string | undefined): Filter[string] => (value === undefined ? undefined : [value]);
  const filter = {
    bronze_source: [bronzeTable(selection.exchange).name],
    source_id: only(selection.sourceId),
    error_reason: only(selection.reason),
    format: only(selection.format),
    error_timestamp: arrivalRange(selection),
  };
  const { sourceIds, starts } = await planWindows(dlq, filter, selection.windowBytes ?? WINDOW_BYTES);
  for (const [index, start] of starts.entries()) {
    const end = starts.at(index + 1);
    const inWindow = {
      ...filter,
      source_id: sourceIds.filter((id) => id >= start.sourceId && id <= (end?.sourceId ?? id)),
      kafka_offset: end?.sourceId === start.sourceId ? { min: start.offset, max: end.offset } : undefined,
    };
    const rows: DlqRow[] = [];
    for await (const batch of scanTable(dlq, { filter: inWindow })) {
      const places = placesIn(batch);
      const isInside = (row: number): boolean =>
        compare(places[row], start) >= 0 && (end === undefined || compare(places[row], end) < 0);
      for (const row of rowsOf(takeRows(batch, rowsWhere(batch.length, isInside)), dlq.schema.fields))
        rows.push(row as DlqRow);
    }
    yield* groupsOf(rows);
    selection.onProgress?.((index + 1) / starts.length);
  }
}

/** Cuts the places into windows of about equal weight, by a sample of them. */
async function planWindows(
  dlq: Table,
  filter: Filter,
  windowBytes: number,
): Promise<{ sourceIds: string[]; starts: Place[] }> {
  const sources = new Set<string>();
  const samples: Place[] = [];
  let bytes = 0;
  for await (const batch of scanTable(dlq, {
    columns: ['source_id', 'kafka_offset', 'raw_record'],
    filter,
  })) {
    for (const [row, place] of placesIn(batch).entries()) {
      sources.add(place.sourceId);
      bytes += ROW_BYTES + bytesAt(batch.columns.raw_record, row).length;
      if (bytes >= ((samples.length + 1) * windowBytes) / SAMPLES_A_WINDOW) samples.push(place);
    }
  }
  const sourceIds = [...sources].sort();
  const cuts = samples.sort(compare).filter((_, index) => (index + 1) % SAMPLES_A_WINDOW === 0);
  const starts = [...sourceIds.slice(0, 1).map((sourceId) => ({ sourceId, offset: 0 })), ...cuts];
  return {
    sourceIds,
    starts: starts.filter((start, index) => index === 0 || compare(starts[index - 1], start) < 0),
  };
}

function placesIn({ columns }: Batch): Place[] {
  const sources = dictionaryOf(columns.source_id);
  return Array.from(numbersOf(columns.kafka_offset), (offset, row) => ({
    sourceId: textAt(sources, row),
    offset: offset || 0,
  }));
}

function compare(a: Place, b: Place): number {
  return a.sourceId === b.sourceId ? a.offset - b.offset : a.sourceId < b.sourceId ? -1 : 1;
}

function groupsOf(rows: readonly DlqRow[]): RecordGroup[] {
  // A frame has a row for each of its trades that was rejected.
  const records = new Map<string, StoredRecord>();
  for (const row of rows) {
    const record = {
      bytes: row.raw_record,
      format: row.format,
      context: parseContext(row.context)?.context ?? {},
      topic: row.source_id,
      partition: row.kafka_partition ?? 0,
      offset: row.kafka_offset ?? 0,
      receivedMicros: row.error_timestamp,
      arrivalMicros: row.error_timestamp,
    };
    const key = [record.topic, record.partition, record.offset, row.context, hash('sha1', record.bytes)];
    records.set(JSON.stringify(key), record);
  }
  const sorted = [...records.values()].sort(
    (a, b) =>
      compare({ sourceId: a.topic, offset: a.offset }, { sourceId: b.topic, offset: b.offset }) ||
      (a.context.line ?? 0) - (b.context.line ?? 0),
  );
  const groups = groupBy(sorted, ({ topic, partition, offset, context }) =>
    JSON.stringify([topic, partition, offset, sharedContext(context)]),
  );
  return Array.from(groups.values(), (some) => ({ records: some, areParts: true }));
}
