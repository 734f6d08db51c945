import type { Lakehouse } from '@tickberg/lakehouse';
import type { Result } from '@tickberg/runtime';
import { bronzeTable, DLQ_TABLE } from '@tickberg/schema';
import { only, scanInOrder } from './ordered-scan';
import { resultOf } from './result';

export interface DlqQuery {
  readonly exchange?: string | undefined;
  readonly reason?: string | undefined;
  readonly limit?: number | undefined;
}

/** Rejected records, in the order of their rejection. */
export async function queryDlq(lakehouse: Lakehouse, { exchange, reason, limit }: DlqQuery): Promise<Result> {
  const table = await lakehouse.existing(DLQ_TABLE);
  const filter = { bronze_source: only(exchange && bronzeTable(exchange).name), error_reason: only(reason) };
  const batches = scanInOrder(table, filter, ['error_timestamp']);
  return resultOf(table.schema.fields, batches, limit);
}
