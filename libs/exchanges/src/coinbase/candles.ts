import { formatTime, MICROS_PER_MINUTE } from '@tickberg/schema';
import type { RestProtocol } from '../connector';
import { exactJsonOf } from '../json';
import { candlePage, candlesOfRows, piecesOf } from '../venue-candle';

const PAGE_CANDLES = 300;
const LAYOUT = { low: 1, high: 2, open: 3, close: 4, volume: 5 };

export const coinbaseCandles: RestProtocol['candles'] = async function* (get, market, range) {
  // One fewer, so that a page is whole and within the limit whether or not the venue includes its end.
  for (const minutes of piecesOf(range, (PAGE_CANDLES - 1) * MICROS_PER_MINUTE)) {
    const body = await get({
      path: `/products/${encodeURIComponent(market.restName)}/candles`,
      query: { granularity: 60, start: formatTime(minutes.fromMicros), end: formatTime(minutes.toMicros) },
    });
    yield candlePage(minutes, candlesOfRows(exactJsonOf(body), LAYOUT, 'COINBASE'));
  }
};
