import { rowsOf, scanTable, type Field } from '@tickberg/iceberg';
import type { Lakehouse } from '@tickberg/lakehouse';
import { GAPS_TABLE, type GapRow } from '@tickberg/schema';
import { existingTable } from './markets';
import { only } from './ordered-scan';
import { resultOf, type Result } from './result';

export interface GapQuery {
  readonly symbol?: string | undefined;
  readonly exchange?: string | undefined;
  readonly status?: string | undefined;
}

const MISSING: Field = { id: 0, name: 'trade_count', required: true, type: 'long' };

export async function queryGaps(
  lakehouse: Lakehouse,
  { exchange, symbol, status }: GapQuery,
): Promise<Result> {
  const table = await existingTable(lakehouse, GAPS_TABLE);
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
  const rows = gaps.map((gap) => ({ ...gap, [MISSING.name]: gap.last_id - gap.first_id + 1 }));
  return resultOf([...table.schema.fields, MISSING], [rows]);
}
