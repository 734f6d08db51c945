import { groupBy } from '@tickberg/iceberg';
import { rollUp, type Candle } from '@tickberg/schema';

/** Wider candles from narrower ones of any markets, in any order. */
export function rollUpMarkets(candles: readonly Candle[], widthMicros: number): Candle[] {
  const oldestFirst = candles.toSorted((a, b) => a.startMicros - b.startMicros);
  const byMarket = groupBy(oldestFirst, ({ exchange, symbol }) => `${exchange}:${symbol}`);
  return [...byMarket.values()].flatMap((ofMarket) => rollUp(ofMarket, widthMicros));
}
