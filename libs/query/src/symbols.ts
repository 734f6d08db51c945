import { marketsOf, type Lakehouse } from '@tickberg/lakehouse';
import { fieldsOf, GOLD_TABLE, parseMarket, UNKNOWN_QUOTE } from '@tickberg/schema';
import { heldIdsOf } from './held-ids';
import { sortedRows, type Listing, type Reading } from './listing';
import { resultOf } from './result';

export const SYMBOL_FIELDS = fieldsOf({
  exchange: 'string',
  symbol: 'string',
  base_asset: 'string?',
  currency: 'string?',
  first_timestamp: 'timestamptz?',
  last_timestamp: 'timestamptz?',
});
const KEY = ['exchange', 'symbol'];

export interface SymbolQuery extends Reading {
  readonly symbol?: string | undefined;
  readonly exchange?: string | undefined;
}

/** The markets that gold holds, by venue and symbol. */
export async function querySymbols(lakehouse: Lakehouse, query: SymbolQuery): Promise<Listing> {
  const gold = await lakehouse.existing(GOLD_TABLE);
  const markets = marketsOf(gold).filter(
    ({ exchange, symbol }) =>
      exchange === (query.exchange ?? exchange) && symbol === (query.symbol ?? symbol),
  );
  const rows = markets.map(async (market) => {
    const { period } = await heldIdsOf(gold, market);
    const named = parseMarket(market.symbol, market.exchange);
    const split = named?.quote === UNKNOWN_QUOTE ? undefined : named;
    return {
      ...market,
      base_asset: split?.base ?? null,
      currency: split?.quote ?? null,
      first_timestamp: period?.fromMicros ?? null,
      last_timestamp: period?.toMicros ?? null,
    };
  });
  return {
    ...resultOf(SYMBOL_FIELDS, [sortedRows(await Promise.all(rows), KEY, query)], query.limit),
    key: KEY,
  };
}
