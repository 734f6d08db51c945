import { MICROS_PER_SECOND, parseMarket } from '@tickberg/schema';
import type { Get, Page, RestProtocol, VenueMarket } from '../connector';
import { exactJsonOf, jsonOf, objectOf, textOf } from '../json';
import { MAX_PAGE_TRADES, pageOf } from '../page';
import { krakenCandles } from './candles';
import { krakenRest } from './rest';

/** How far before a range to start. A trade's time over REST is not quite its time on the socket. */
const MARGINS_MICROS = [1000, 5 * MICROS_PER_SECOND];

export const krakenApi: RestProtocol = {
  format: krakenRest,
  defaultUrl: 'https://api.kraken.com',
  budget: { perSecond: 0.95, burst: 1 },

  statusOf({ status, body }) {
    const [, error] = /"error"\s*:\s*\[\s*"(E[^"]*)"/.exec(body.toString('latin1', 0, 200)) ?? [];
    if (error === undefined) return status;
    if (/Rate limit|Too many requests|Throttled|Temporary lockout/i.test(error)) return 429;
    return /^EService|Internal error/.test(error) ? 503 : 400;
  },

  async markets(get) {
    const pairs = objectOf(objectOf(jsonOf(await get({ path: '/0/public/AssetPairs' }))).result);
    return Object.values(pairs).flatMap((pair) => {
      // The list still says XBT and XDG, which the v2 socket refuses.
      const market = parseMarket(textOf(objectOf(pair).wsname), 'KRAKEN');
      return market
        ? [
            {
              ...market,
              restName: textOf(objectOf(pair).altname),
              socketName: `${market.base}/${market.quote}`,
            },
          ]
        : [];
    });
  },

  async serverTimeMs(get) {
    // It comes in whole seconds, so the middle of that second is the best guess.
    return (
      Number(objectOf(objectOf(jsonOf(await get({ path: '/0/public/Time' }))).result).unixtime) * 1000 + 500
    );
  },

  candles: krakenCandles,

  latest: (get, market) => tradesPage(get, market, { count: 1 }),

  // Paging goes by time. Pages are always full, because a short one could end inside a burst that shares a time.
  async *pages(get, market, { firstId, lastId, fromMicros }) {
    let page = await pageSince(get, market, nanos(fromMicros - MARGINS_MICROS[0]));
    if ((page.trades.at(0)?.tradeNumber ?? Infinity) > firstId)
      page = await pageSince(get, market, nanos(fromMicros - MARGINS_MICROS[1]));
    for (let reached = -1; ;) {
      const newest = page.trades.at(-1)?.tradeNumber ?? -1;
      if (newest <= reached) return;
      if (newest >= firstId) yield page;
      if (newest >= lastId) return;
      reached = newest;
      // The cursor passes 2^53, so it goes back as it came.
      page = await pageSince(get, market, textOf(objectOf(objectOf(exactJsonOf(page.body)).result).last));
    }
  },

  async firstIdFrom(get, market, micros) {
    const { trades } = await pageSince(get, market, nanos(micros - 1));
    return trades.find(({ timestampMicros }) => timestampMicros >= micros)?.tradeNumber;
  },
};

function pageSince(get: Get, market: VenueMarket, since: string): Promise<Page> {
  return tradesPage(get, market, { since, count: MAX_PAGE_TRADES });
}

async function tradesPage(
  get: Get,
  market: VenueMarket,
  query: Record<string, string | number>,
): Promise<Page> {
  const body = await get({ path: '/0/public/Trades', query: { pair: market.restName, ...query } });
  return pageOf(krakenRest, 'KRAKEN', market, body);
}

function nanos(micros: number): string {
  return `${Math.max(0, micros)}000`;
}
