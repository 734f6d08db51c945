import { rowsOf, scanTable, type Field } from '@tickberg/iceberg';
import type { Lakehouse } from '@tickberg/lakehouse';
import type { Result } from '@tickberg/runtime';
import { GAPS_TABLE, type GapRow } from '@tickberg/schema';
import { only } from './ordered-scan';
import { resultOf } from './result';

export interface GapQuery {
  readonly symbol?: string | undefined;
  readonly exchange?: string | undefined;
  readonly status?: string | undefined;
  /** The longest that repair takes on. */
  readonly maxRepairMicros: number;
}

const EXTRA_FIELDS: readonly Field[] = [
  { id: 0, name: 'trade_count', required: true, type: 'long' },
  { id: 0, name: 'note', required: false, type: 'string' },
];

export async function queryGaps(
  lakehouse: Lakehouse,
  { exchange, symbol, status, maxRepairMicros }: GapQuery,
): Promise<Result> {
  const table = await lakehouse.existing(GAPS_TABLE);
  const gaps: GapRow[] = [];
  for await (const batch of scanTable(table, {
    filter: { exchange: only(exchange), symbol: only(symbol), status: only(status) },
  })) {
    for (const row of rowsOf(batch, table.schema.fields)) gaps.push(row as GapRow);
  }
  gaps.sort(
    (a, b) =>
      a.exchange.localeCompare(b.exchange) || a.symbol.localeCompare(b.symbol) || a.first_id - b.first_id,
  );
  const rows = gaps.map((gap) => ({
    ...gap,
    trade_count: gap.last_id - gap.first_id + 1,
    note: noteOn(gap, maxRepairMicros),
  }));
  return resultOf([...table.schema.fields, ...EXTRA_FIELDS], [rows]);
}

function noteOn(
  { status, from_timestamp: from, to_timestamp: to }: GapRow,
  maxRepairMicros: number,
): string | null {
  return status === 'open' && to - from > maxRepairMicros
    ? 'longer than repair.max_gap: use tickberg backfill'
    : null;
}
