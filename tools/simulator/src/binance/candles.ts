import { candleOf, type Candle } from '../market/candle';
import { DAY_MS, floorTo, HOUR_MS, MINUTE_MS } from '../time';
import type { RestRequest } from '../venue/reply';
import type { VenueState } from '../venue/state';
import { quoteText, timeIn } from './fields';
import { pageOf, rejection, required, timeMicros, type Page } from './parameters';

/** The start of the candle that is `shift` candles after the one holding `timeMs`. */
type Interval = (timeMs: number, shift: number) => number;

const FIRST_MONDAY_MS = 4 * DAY_MS;

function every(lengthMs: number, originMs = 0): Interval {
  return (timeMs, shift) => floorTo(timeMs - originMs, lengthMs) + originMs + shift * lengthMs;
}

function monthly(timeMs: number, shift: number): number {
  const date = new Date(timeMs);
  return Date.UTC(date.getUTCFullYear(), date.getUTCMonth() + shift);
}

const INTERVALS = new Map<string, Interval>([
  ['1s', every(1000)],
  ...[1, 3, 5, 15, 30].map((count) => [`${count}m`, every(count * MINUTE_MS)] as const),
  ...[1, 2, 4, 6, 8, 12].map((count) => [`${count}h`, every(count * HOUR_MS)] as const),
  ...[1, 3].map((count) => [`${count}d`, every(count * DAY_MS)] as const),
  ['1w', every(7 * DAY_MS, FIRST_MONDAY_MS)],
  ['1M', monthly],
]);

/** `startTime` and `endTime` bound a candle's opening time. The last candle may still be forming. */
export function klines(request: RestRequest, state: VenueState): unknown[][] {
  const page = pageOf(request, state);
  const { market, limit, end } = page;
  const interval = INTERVALS.get(required(request.query, 'interval'));
  if (interval === undefined) throw rejection(-1120, 'Invalid interval.');
  const startMicros = timeMicros(request.query, 'startTime');
  const lastMs = Math.min(Date.now(), (timeMicros(request.query, 'endTime') ?? Infinity) / 1000);
  const firstTrade = market.oldest(1, 0, end).at(0);
  if (firstTrade === undefined) return [];
  const askedMs =
    startMicros === undefined ? interval(lastMs, 1 - limit) : interval(startMicros / 1000 - 1, 1);
  let openMs = Math.max(askedMs, interval(market.tape.timesMicros[firstTrade] / 1000, 0));
  const rows = [];
  while (openMs <= lastMs && rows.length < limit) {
    const nextMs = interval(openMs, 1);
    const candle = candleOf(market, openMs, nextMs, end);
    if (candle !== undefined) rows.push(klineRow(page, candle, openMs, nextMs));
    openMs = nextMs;
  }
  return rows;
}

function klineRow({ market, unit }: Page, candle: Candle, openMs: number, nextMs: number): unknown[] {
  return [
    timeIn(unit, openMs * 1000),
    ...[candle.open, candle.high, candle.low, candle.close].map((ticks) => market.priceText(ticks)),
    market.quantityText(candle.volume),
    timeIn(unit, nextMs * 1000 - 1),
    quoteText(market, candle.notional),
    candle.count,
    market.quantityText(candle.buyVolume),
    quoteText(market, candle.buyNotional),
    '0',
  ];
}
