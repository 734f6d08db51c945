import { candleOf, type Candle } from '../market/candle';
import type { Market } from '../market/market';
import { floorTo, MINUTE_MS } from '../time';
import type { VenueState } from '../venue/state';
import { invalidArguments, marketNamed, resultKey, sinceNanos, whole } from './parameters';

const INTERVAL_MINUTES = [1, 5, 15, 30, 60, 240, 1440, 10_080, 21_600];
const MAX_BARS = 720;

/** Only the newest bars exist, whatever `since` says. The last is still forming; `last` is the one before. */
export function ohlc(query: URLSearchParams, state: VenueState): object {
  const market = marketNamed(state, query.get('pair'));
  const minutes = whole(query, 'interval') ?? 1;
  if (!INTERVAL_MINUTES.includes(minutes)) throw invalidArguments();
  const lengthMs = minutes * MINUTE_MS;
  const sinceMs = Number((sinceNanos(query) ?? 0n) / 1_000_000n);
  const formingMs = floorTo(Date.now(), lengthMs);
  const end = state.restEnd(market);
  const rows = [];
  for (let openMs = formingMs - (MAX_BARS - 1) * lengthMs; openMs <= formingMs; openMs += lengthMs) {
    if (openMs < sinceMs && openMs < formingMs) continue;
    const candle = candleOf(market, openMs, openMs + lengthMs, end);
    if (candle !== undefined) rows.push(barRow(market, candle, openMs));
  }
  return { [resultKey(market, query)]: rows, last: (formingMs - lengthMs) / 1000 };
}

function barRow(market: Market, candle: Candle, openMs: number): unknown[] {
  // Kraken truncates the average price rather than rounding it.
  const average = candle.count === 0 ? 0n : candle.notional / candle.volume;
  const prices = [candle.open, candle.high, candle.low, candle.close, average];
  return [
    openMs / 1000,
    ...prices.map((ticks) => market.priceText(ticks, 1)),
    market.quantityText(candle.volume),
    candle.count,
  ];
}
