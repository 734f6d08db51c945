import { resolveAsOf, type Lakehouse } from '@tickberg/lakehouse';
import { GOLD_TABLE } from '@tickberg/schema';
import { tradesFilter, type Interval } from './filters';
import type { Listing, Reading } from './listing';
import { scanInOrder } from './ordered-scan';
import { resolveMarketAsOf } from './past-markets';
import { resultOf } from './result';

const KEY = ['timestamp', 'source_sequence', 'source_ordinal', 'message_id'];

export interface TradeQuery extends Interval, Reading {
  readonly symbol?: string | undefined;
  readonly exchange?: string | undefined;
  /** A tag, a snapshot id or a time. */
  readonly asOf?: string | undefined;
}

/** Gold's trades, oldest first: of one market, or without a symbol of all. */
export async function queryTrades(lakehouse: Lakehouse, query: TradeQuery): Promise<Listing> {
  const { symbol } = query;
  const asOf = await resolveAsOf(lakehouse, query.asOf);
  const view = await asOf.view(GOLD_TABLE);
  const { exchange } =
    symbol === undefined ? query : await resolveMarketAsOf(view.table, { ...query, symbol }, asOf, view);
  const filter = { ...view.filter, ...tradesFilter({ exchange, symbol }, query) };
  const batches = scanInOrder(view.table, filter, KEY, query);
  return { ...resultOf(view.table.schema.fields, batches, query.limit), key: KEY };
}
