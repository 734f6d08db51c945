import { resolveAsOf, type Lakehouse } from '@tickberg/lakehouse';
import type { Result } from '@tickberg/runtime';
import { dayOf, GOLD_TABLE } from '@tickberg/schema';
import { inRange, only, scanInOrder, type TimeRange } from './ordered-scan';
import { resolveMarketAsOf } from './past-markets';
import { resultOf } from './result';

export interface TradeQuery extends TimeRange {
  readonly symbol?: string | undefined;
  readonly exchange?: string | undefined;
  readonly limit?: number | undefined;
  /** A tag, a snapshot id or a time. */
  readonly asOf?: string | undefined;
}

/** Gold's trades, oldest first: of one market, or without a symbol of all. */
export async function queryTrades(lakehouse: Lakehouse, query: TradeQuery): Promise<Result> {
  const { symbol } = query;
  const asOf = await resolveAsOf(lakehouse, query.asOf);
  const view = await asOf.view(GOLD_TABLE);
  const { exchange } =
    symbol === undefined ? query : await resolveMarketAsOf(lakehouse, { ...query, symbol }, asOf, view);
  const gold = view.table;
  const filter = {
    ...view.filter,
    exchange: only(exchange),
    symbol: only(symbol),
    exchange_date: inRange(query, dayOf),
    timestamp: inRange(query),
  };
  const batches = scanInOrder(gold, filter, ['timestamp', 'source_sequence', 'source_ordinal']);
  return resultOf(gold.schema.fields, batches, query.limit);
}
