import type { Lakehouse } from '@tickberg/lakehouse';
import { bronzeTable, DLQ_TABLE } from '@tickberg/schema';
import { inRange, only, type Interval } from './filters';
import type { Listing, Reading } from './listing';
import { scanInOrder } from './ordered-scan';
import { resultOf } from './result';

const KEY = [
  'error_timestamp',
  'bronze_source',
  'source_id',
  'kafka_partition',
  'kafka_offset',
  'line',
  'error_detail',
];

export interface DlqQuery extends Interval, Reading {
  readonly exchange?: string | undefined;
  readonly reason?: string | undefined;
}

/** Rejected records, in the order of their rejection. */
export async function queryDlq(lakehouse: Lakehouse, query: DlqQuery): Promise<Listing> {
  const { exchange, reason, limit } = query;
  const table = await lakehouse.existing(DLQ_TABLE);
  const filter = {
    bronze_source: only(exchange && bronzeTable(exchange).name),
    error_reason: only(reason),
    error_timestamp: inRange(query),
  };
  return { ...resultOf(table.schema.fields, scanInOrder(table, filter, KEY, query), limit), key: KEY };
}
