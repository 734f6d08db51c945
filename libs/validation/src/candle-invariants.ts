import { vwapOf, type Candle } from '@tickberg/schema';

const DECIMAL_38_LIMIT = 10n ** 38n;

/** The first invariant that a candle breaks, if any. */
export function brokenInvariant(candle: Candle): string | undefined {
  const { low, high, volume } = candle;
  if (volume <= 0n) return 'its volume is not above 0';
  if (candle.tradeCount <= 0) return 'its trade count is not above 0';
  if (low <= 0n) return 'its low is not above 0';
  if (candle.open < low || candle.open > high) return 'its open is outside its low and high';
  if (candle.close < low || candle.close > high) return 'its close is outside its low and high';
  const vwap = vwapOf(candle);
  if (vwap < low || vwap > high) return 'its vwap is outside its low and high';
  if (candle.buyVolume < 0n || candle.buyVolume > volume) return 'its buy volume is outside 0 and its volume';
  if (candle.quoteVolume >= DECIMAL_38_LIMIT) return 'its quote volume does not fit decimal(38,20)';
  return undefined;
}
