import type { Market } from '../market/market';
import type { VenueState } from '../venue/state';
import { orderTypeAt } from './fields';
import { invalidArguments, marketNamed, resultKey, sinceNanos, whole } from './parameters';

const MAX_ROWS = 1000;
const LEAST_PRICE_PLACES = 5;

/** `since` is inclusive and `last` is the last row's time, so the next page repeats that row's burst. */
export function trades(query: URLSearchParams, state: VenueState): object {
  const market = marketNamed(state, query.get('pair'));
  const count = whole(query, 'count') ?? MAX_ROWS;
  if (count < 1 || count > MAX_ROWS) throw invalidArguments();
  const since = sinceNanos(query);
  const end = state.restEnd(market);
  const indexes =
    since === undefined
      ? market.newest(count, 0, end)
      : market.oldest(count, market.tape.indexAtTime(Number((since + 999n) / 1000n)), end);
  const last = indexes.at(-1);
  return {
    [resultKey(market, query)]: indexes.map((index) => tradeRow(market, index)),
    last: last === undefined ? String(since ?? 0) : `${market.tape.timesMicros[last]}000`,
  };
}

function tradeRow(market: Market, index: number): unknown[] {
  return [
    market.priceAt(index, LEAST_PRICE_PLACES),
    market.quantityAt(index),
    market.tape.timesMicros[index] / 1e6,
    market.isBuyAt(index) ? 'b' : 's',
    orderTypeAt(market, index)[0],
    '',
    market.idAt(index),
  ];
}
