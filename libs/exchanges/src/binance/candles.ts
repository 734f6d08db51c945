import { MICROS_PER_MINUTE } from '@tickberg/schema';
import type { RestProtocol } from '../connector';
import { exactJsonOf } from '../json';
import { candlePage, candlesOfRows, piecesOf } from '../venue-candle';

const PAGE_CANDLES = 1000;
/** Its quote volume has only 8 decimals, so it is not taken. */
const LAYOUT = { open: 1, high: 2, low: 3, close: 4, volume: 5, tradeCount: 8, buyVolume: 9 };

export const binanceCandles: RestProtocol['candles'] = async function* (get, market, range) {
  for (const minutes of piecesOf(range, PAGE_CANDLES * MICROS_PER_MINUTE)) {
    const query = {
      symbol: market.restName,
      interval: '1m',
      startTime: minutes.fromMicros / 1000,
      endTime: minutes.toMicros / 1000 - 1,
      limit: PAGE_CANDLES,
    };
    const body = await get({ path: '/api/v3/klines', query, weight: 2 });
    yield candlePage(minutes, candlesOfRows(exactJsonOf(body), LAYOUT, 'BINANCE'));
  }
};
