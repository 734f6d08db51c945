import { candleOf, type Candle } from '../market/candle';
import { withoutTrailingZeros } from '../market/decimal';
import type { Market } from '../market/market';
import { floorTo } from '../time';
import { jsonTextReply, type Reply } from '../venue/reply';
import { badRequest, timeMs, whole } from './parameters';

const GRANULARITY_SECONDS = [60, 300, 900, 3600, 21_600, 86_400];
const MAX_CANDLES = 300;

/** Newest first, and none for an interval without trades. */
export function candles(market: Market, query: URLSearchParams, visibleEnd: number): Reply {
  const seconds = whole(query, 'granularity') ?? 60;
  if (!GRANULARITY_SECONDS.includes(seconds)) throw badRequest('Unsupported granularity');
  const lengthMs = seconds * 1000;
  const [startMs, endMs] = rangeOf(query, lengthMs);
  const rows = [];
  for (let openMs = floorTo(endMs, lengthMs); openMs >= startMs; openMs -= lengthMs) {
    const candle = candleOf(market, openMs, openMs + lengthMs, visibleEnd);
    if (candle !== undefined && candle.count > 0) rows.push(candleRow(market, candle, openMs));
  }
  return jsonTextReply(200, `[${rows.join(',')}]`);
}

/** Coinbase ignores `start` and `end` unless it has both. */
function rangeOf(query: URLSearchParams, lengthMs: number): [number, number] {
  const startMs = timeMs(query, 'start');
  const endMs = timeMs(query, 'end');
  if (startMs === undefined || endMs === undefined) {
    const formingMs = floorTo(Date.now(), lengthMs);
    return [formingMs - (MAX_CANDLES - 1) * lengthMs, formingMs];
  }
  if (endMs - startMs > MAX_CANDLES * lengthMs) {
    throw badRequest(`granularity too small for the requested time range; at most ${MAX_CANDLES} candles`);
  }
  return [startMs, endMs];
}

function candleRow(market: Market, candle: Candle, openMs: number): string {
  const prices = [candle.low, candle.high, candle.open, candle.close].map((ticks) => market.priceText(ticks));
  const amounts = [...prices, market.quantityText(candle.volume)].map(withoutTrailingZeros);
  return `[${openMs / 1000},${amounts.join(',')}]`;
}
