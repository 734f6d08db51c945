import type { Lakehouse } from '@tickberg/lakehouse';
import type { Result } from '@tickberg/runtime';

export { followAlerts, queryAlerts } from './alerts';
export { queryCandles } from './candles';
export { queryDlq } from './dlq';
export { queryGaps } from './gaps';
export { queryQuality } from './quality';
export { querySnapshots, removeTag, setTag } from './snapshots';
export { queryOnTrino } from './sql/trino';
export { queryStatus } from './status';
export { queryTrades } from './trades';

/** DuckDB loads on first use. */
export async function querySql(lakehouse: Lakehouse, sql: string, asOf?: string): Promise<Result> {
  return (await import('./sql/duckdb')).querySql(lakehouse, sql, asOf);
}
