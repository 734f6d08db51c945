import { TickbergError } from '@tickberg/schema';
import type { Get, Page, RestProtocol, VenueMarket } from '../connector';
import { arrayOf, jsonOf, objectOf, textOf } from '../json';
import { MAX_PAGE_TRADES, pageOf } from '../page';
import { binanceCandles } from './candles';
import { binanceMicros } from './fields';
import { binanceRest } from './rest';

const WEIGHT_A_MINUTE = 6000;

export const binanceApi: RestProtocol = {
  format: binanceRest,
  defaultUrl: 'https://api.binance.com',
  // Leaves a tenth of the minute's weight to others at this address.
  budget: { perSecond: 80, burst: 600 },
  headers: { 'X-MBX-TIME-UNIT': 'MICROSECOND' },

  pauseMs({ headers }, nowMs) {
    const isNearLimit = Number(headers.get('x-mbx-used-weight-1m')) > 0.95 * WEIGHT_A_MINUTE;
    return isNearLimit ? 61_000 - (nowMs % 60_000) : 0;
  },

  async markets(get, wanted) {
    const request = { path: '/api/v3/exchangeInfo', weight: 20 };
    // The whole list is many megabytes, so it is asked for only when a wanted symbol is refused.
    const symbols = JSON.stringify(wanted.map(({ restName }) => restName));
    const body = await get({ ...request, query: { symbols } }).catch((error: unknown) => {
      if (!(error instanceof TickbergError) || error.kind !== 'input') throw error;
      return get({ ...request, query: { showPermissionSets: 'false' } });
    });
    return arrayOf(objectOf(jsonOf(body)).symbols).map((each) => {
      const [symbol, base, quote] = ['symbol', 'baseAsset', 'quoteAsset'].map((key) =>
        textOf(objectOf(each)[key]),
      );
      return { symbol, base, quote, restName: symbol, socketName: symbol.toLowerCase() };
    });
  },

  async serverTimeMs(get) {
    const { serverTime } = objectOf(jsonOf(await get({ path: '/api/v3/time' })));
    return binanceMicros(Number(serverTime)) / 1000;
  },

  candles: binanceCandles,

  latest: (get, market) => tradesPage(get, market, 'trades', { limit: 1 }),

  async *pages(get, market, { firstId, lastId }) {
    for (let fromId = firstId; fromId <= lastId;) {
      const page = await tradesPage(get, market, 'historicalTrades', {
        fromId,
        limit: Math.min(MAX_PAGE_TRADES, lastId - fromId + 1),
      });
      const newest = page.trades.at(-1)?.tradeNumber ?? -1;
      if (newest < fromId) return;
      yield page;
      fromId = newest + 1;
    }
  },

  async firstIdFrom(get, market, micros) {
    // `historicalTrades` has no time filter. A voided aggregate has no ids, so a few are asked for.
    const query = { symbol: market.restName, startTime: Math.ceil(micros / 1000), limit: 10 };
    const body = await get({ path: '/api/v3/aggTrades', query, weight: 4 });
    return pageOf(binanceRest, 'BINANCE', market, body).trades.at(0)?.tradeNumber;
  },
};

async function tradesPage(
  get: Get,
  market: VenueMarket,
  path: string,
  query: Record<string, number>,
): Promise<Page> {
  const body = await get({
    path: `/api/v3/${path}`,
    query: { symbol: market.restName, ...query },
    weight: 25,
  });
  return pageOf(binanceRest, 'BINANCE', market, body);
}
