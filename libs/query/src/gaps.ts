import { rowsOf, scanTable, type Filter, type Table } from '@tickberg/iceberg';
import type { Lakehouse } from '@tickberg/lakehouse';
import { fieldsOf, GAPS_TABLE, type GapRow } from '@tickberg/schema';
import { inRange, only, type Interval } from './filters';
import { sortedRows, type Listing, type Reading } from './listing';
import { resultOf } from './result';

export const GAP_FIELDS = fieldsOf({ ...GAPS_TABLE.columns, trade_count: 'long', note: 'string?' });
const KEY = ['from_timestamp', 'exchange', 'symbol', 'first_id', 'status'];

export interface GapQuery extends Interval, Reading {
  readonly symbol?: string | undefined;
  readonly exchange?: string | undefined;
  readonly status?: string | undefined;
  /** The longest that repair takes on. */
  readonly maxRepairMicros: number;
}

/** The gaps that touch the range, oldest first. */
export async function queryGaps(lakehouse: Lakehouse, query: GapQuery): Promise<Listing> {
  const gaps = await readGaps(await lakehouse.existing(GAPS_TABLE), {
    exchange: only(query.exchange),
    symbol: only(query.symbol),
    status: only(query.status),
    from_timestamp: inRange({ toMicros: query.toMicros }),
    to_timestamp: inRange({ fromMicros: query.fromMicros }),
  });
  const rows = gaps.map((gap) => ({
    ...gap,
    trade_count: gap.last_id - gap.first_id + 1,
    note: noteOn(gap, query.maxRepairMicros),
  }));
  return { ...resultOf(GAP_FIELDS, [sortedRows(rows, KEY, query)], query.limit), key: KEY };
}

export async function readGaps(table: Table, filter: Filter): Promise<GapRow[]> {
  const gaps: GapRow[] = [];
  for await (const batch of scanTable(table, { filter, keepsFiles: true }))
    for (const row of rowsOf(batch, table.schema.fields)) gaps.push(row as GapRow);
  return gaps;
}

function noteOn(
  { status, from_timestamp: from, to_timestamp: to }: GapRow,
  maxRepairMicros: number,
): string | null {
  return status === 'open' && to - from > maxRepairMicros
    ? 'longer than repair.max_gap: use tickberg backfill'
    : null;
}
