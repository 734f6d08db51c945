import { rowsOf } from '@tickberg/iceberg';
import type { Lakehouse } from '@tickberg/lakehouse';
import type { Result } from '@tickberg/runtime';
import { dayOf, GOLD_TABLE } from '@tickberg/schema';
import { existingTable, resolveMarket } from './markets';
import { inRange, mapPages, only, scanInOrder, type TimeRange } from './ordered-scan';
import { resultOf } from './result';

export interface TradeQuery extends TimeRange {
  readonly symbol?: string | undefined;
  readonly exchange?: string | undefined;
  readonly limit?: number | undefined;
}

/** Gold's trades, oldest first: of one market, or without a symbol of all. */
export async function queryTrades(lakehouse: Lakehouse, query: TradeQuery): Promise<Result> {
  const { symbol } = query;
  const { exchange } = symbol === undefined ? query : await resolveMarket(lakehouse, { ...query, symbol });
  const gold = await existingTable(lakehouse, GOLD_TABLE);
  const filter = {
    exchange: only(exchange),
    symbol: only(symbol),
    exchange_date: inRange(query, dayOf),
    timestamp: inRange(query),
  };
  const batches = scanInOrder(gold, filter, ['timestamp', 'source_sequence', 'source_ordinal']);
  return resultOf(
    gold.schema.fields,
    mapPages(batches, (batch) => rowsOf(batch, gold.schema.fields)),
    query.limit,
  );
}
