import { parseMarket, TickbergError } from '@tickberg/schema';
import type { Get, Page, RestProtocol, VenueMarket } from '../connector';
import { arrayOf, jsonOf, objectOf, textOf } from '../json';
import { MAX_PAGE_TRADES, pageOf } from '../page';
import { coinbaseCandles } from './candles';
import { coinbaseRest } from './rest';

export const coinbaseApi: RestProtocol = {
  format: coinbaseRest,
  defaultUrl: 'https://api.exchange.coinbase.com',
  // The venue allows 10 a second, and 15 at once.
  budget: { perSecond: 8, burst: 2 },

  async markets(get) {
    return arrayOf(jsonOf(await get({ path: '/products' }))).flatMap((product) => {
      const id = textOf(objectOf(product).id);
      const market = parseMarket(id, 'COINBASE');
      return market ? [{ ...market, restName: id, socketName: id }] : [];
    });
  },

  async serverTimeMs(get) {
    return Date.parse(textOf(objectOf(jsonOf(await get({ path: '/time' }))).iso));
  },

  candles: coinbaseCandles,

  latest: (get, market) => tradesPage(get, market, { limit: 1 }),

  // Backwards: `after` means older. One more than is needed, in case a page begins at the cursor itself.
  async *pages(get, market, { firstId, lastId }) {
    for (let after = lastId + 1; after > firstId;) {
      const page = await tradesPage(get, market, {
        after,
        limit: Math.min(MAX_PAGE_TRADES, after - firstId + 1),
      });
      const oldest = page.trades.at(0)?.tradeNumber ?? Infinity;
      if (oldest >= after) return;
      yield page;
      after = oldest;
    }
  },

  // There is no paging by time, so this steps back in growing strides and then halves.
  async firstIdFrom(get, market, micros) {
    const newest = (await tradesPage(get, market, { limit: 1 })).trades.at(-1);
    if (newest === undefined || newest.timestampMicros < micros) return undefined;
    // Every id below `low` is earlier than the time, and `high` is not.
    let [low, high] = [0, newest.tradeNumber];
    for (let stride = 0; low < high; stride = 8 * stride + MAX_PAGE_TRADES) {
      const after = Math.max(high - stride, Math.min(high, Math.ceil((low + high + MAX_PAGE_TRADES) / 2)));
      const { trades } = await tradesPage(get, market, { after, limit: MAX_PAGE_TRADES });
      if (trades.some(({ tradeNumber }) => tradeNumber > after)) {
        throw new TickbergError('input', 'Coinbase no longer takes a trade id as its paging cursor.');
      }
      const first = trades.find(
        ({ timestampMicros, tradeNumber }) => timestampMicros >= micros && tradeNumber < after,
      );
      if (first === undefined) low = after;
      else if (first === trades[0]) high = first.tradeNumber;
      else return first.tradeNumber;
    }
    return high;
  },
};

async function tradesPage(get: Get, market: VenueMarket, query: Record<string, number>): Promise<Page> {
  const body = await get({ path: `/products/${encodeURIComponent(market.restName)}/trades`, query });
  return pageOf(coinbaseRest, 'COINBASE', market, body);
}
