import type { RestProtocol } from '../connector';
import { exactJsonOf, objectOf } from '../json';
import { candlePage, candlesOfRows } from '../venue-candle';

/** Its vwap is cut short, so it is not taken. */
const LAYOUT = { open: 1, high: 2, low: 3, close: 4, volume: 6, tradeCount: 7 };

/** The venue has only its newest 720, whatever is asked for, and the last of them is still forming. */
export const krakenCandles: RestProtocol['candles'] = async function* (get, market, range) {
  const body = await get({ path: '/0/public/OHLC', query: { pair: market.restName, interval: 1 } });
  // The rows are under a name of the pair that is not the one asked for.
  const rows = Object.values(objectOf(objectOf(exactJsonOf(body)).result)).find(Array.isArray);
  const candles = candlesOfRows(rows, LAYOUT, 'KRAKEN');
  const starts = candles.map(({ startMicros }) => startMicros);
  const fromMicros = Math.max(range.fromMicros, Math.min(...starts));
  const toMicros = Math.min(range.toMicros, Math.max(...starts));
  if (fromMicros < toMicros) yield candlePage({ fromMicros, toMicros }, candles);
};
