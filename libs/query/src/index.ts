import type { Lakehouse } from '@tickberg/lakehouse';
import type { Result } from '@tickberg/runtime';
import type { TypedResult } from './result';

export { followAlerts, queryAlerts } from './alerts';
export { queryCandles } from './candles/query';
export { queryDlq } from './dlq';
export { exportResult } from './export';
export { queryGaps } from './gaps';
export { querySpread } from './prices/spread';
export { queryTwap } from './prices/twap';
export { queryQuality } from './quality';
export type { TypedResult } from './result';
export { querySnapshots, removeTag, setTag } from './snapshots';
export { queryOnTrino } from './sql/trino';
export { queryStatus } from './status';
export { querySymbols } from './symbols';
export { queryTrades } from './trades';

/** DuckDB loads on first use. */
export async function querySql(lakehouse: Lakehouse, sql: string, asOf?: string): Promise<Result> {
  return (await import('./sql/duckdb')).querySql(lakehouse, sql, asOf);
}

/** The result as an Arrow IPC stream, a batch at a time. Arrow loads on first use. */
export async function* arrowIpc(result: TypedResult): AsyncGenerator<Uint8Array> {
  yield* (await import('./arrow')).arrowIpc(result);
}
