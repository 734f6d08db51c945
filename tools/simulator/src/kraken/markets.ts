import type { Market } from '../market/market';
import type { VenueState } from '../venue/state';
import { namesOf } from './fields';
import { asksForNewNames, marketNamed, resultKey } from './parameters';

export function assetPairs(query: URLSearchParams, state: VenueState): object {
  const pairs = query.get('pair')?.split(',');
  const markets = pairs?.map((pair) => marketNamed(state, pair)) ?? state.markets;
  return Object.fromEntries(markets.map((market) => [resultKey(market, query), describe(market, query)]));
}

function describe(market: Market, query: URLSearchParams): object {
  const names = namesOf(market);
  const { base, quote } = asksForNewNames(query) ? market.listing : names;
  return {
    altname: names.altname,
    wsname: names.wsname,
    aclass_base: 'currency',
    base,
    aclass_quote: 'currency',
    quote,
    pair_decimals: market.precision.priceDecimals,
    lot_decimals: market.precision.quantityDecimals,
    tick_size: market.priceText(1, 0),
    status: 'online',
  };
}
