import { MAX_DECIMALS } from '../market/decimal';
import type { Market } from '../market/market';
import { nowMicros } from '../time';
import { parseJson, stringsOf } from '../venue/client-input';
import type { RestRequest } from '../venue/reply';
import type { VenueState } from '../venue/state';
import { timeIn } from './fields';
import { illegal, marketNamed, rejection, unitOf } from './parameters';

export const WEIGHT_PER_MINUTE = 6000;

export function exchangeInfo(request: RestRequest, state: VenueState): object {
  return {
    timezone: 'UTC',
    serverTime: timeIn(unitOf(request), nowMicros()),
    rateLimits: [
      { rateLimitType: 'REQUEST_WEIGHT', interval: 'MINUTE', intervalNum: 1, limit: WEIGHT_PER_MINUTE },
      { rateLimitType: 'ORDERS', interval: 'SECOND', intervalNum: 10, limit: 100 },
      { rateLimitType: 'RAW_REQUESTS', interval: 'MINUTE', intervalNum: 5, limit: 61_000 },
    ],
    exchangeFilters: [],
    symbols: marketsAskedFor(request.query, state).map(describe),
  };
}

function marketsAskedFor(query: URLSearchParams, state: VenueState): readonly Market[] {
  const one = query.get('symbol');
  const several = query.get('symbols');
  if (one !== null && several !== null) throw rejection(-1128, 'Combination of optional parameters invalid.');
  if (one !== null) return [marketNamed(state, one)];
  if (several === null) return state.markets;
  const symbols = stringsOf(parseJson(several));
  if (symbols === undefined) throw illegal('symbols');
  return symbols.map((symbol) => marketNamed(state, symbol));
}

function describe(market: Market): object {
  const tick = market.priceText(1);
  const lot = market.quantityText(1);
  return {
    symbol: market.symbol,
    status: 'TRADING',
    baseAsset: market.listing.base,
    baseAssetPrecision: MAX_DECIMALS,
    quoteAsset: market.listing.quote,
    quoteAssetPrecision: MAX_DECIMALS,
    isSpotTradingAllowed: true,
    filters: [
      { filterType: 'PRICE_FILTER', minPrice: tick, tickSize: tick },
      { filterType: 'LOT_SIZE', minQty: lot, stepSize: lot },
    ],
  };
}
