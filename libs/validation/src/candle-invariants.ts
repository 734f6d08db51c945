import {
  candleValuesAt,
  compareDecimalRows,
  divideDecimal,
  setDecimal,
  vwapOf,
  type CandleValueColumns,
  type CandleValues,
} from '@tickberg/schema';

const DECIMAL_38_LIMIT = 10n ** 38n;

/** The first invariant that a candle breaks, if any. */
export function brokenInvariant(candle: CandleValues): string | undefined {
  const { low, high, volume } = candle;
  if (volume <= 0n) return 'its volume is not above 0';
  if (candle.tradeCount <= 0) return 'its trade count is not above 0';
  if (low <= 0n) return 'its low is not above 0';
  if (candle.open < low || candle.open > high) return 'its open is outside its low and high';
  if (candle.close < low || candle.close > high) return 'its close is outside its low and high';
  if (candle.quoteVolume >= DECIMAL_38_LIMIT) return 'its quote volume does not fit decimal(38,20)';
  const vwap = vwapOf(candle);
  if (vwap < low || vwap > high) return 'its vwap is outside its low and high';
  if (candle.buyVolume < 0n || candle.buyVolume > volume) return 'its buy volume is outside 0 and its volume';
  return undefined;
}

/** The first of many candles that breaks an invariant. Only one that fails a test on its words becomes bigints. */
export function firstBrokenInvariant(
  candles: CandleValueColumns,
): { row: number; broken: string } | undefined {
  const { open, high, low, close, volume, quoteVolume, buyVolume, tradeCount } = candles;
  const [zero, limit, vwap] = [new Int32Array(4), new Int32Array(4), new Int32Array(4)];
  setDecimal(limit, 0, DECIMAL_38_LIMIT);
  const isInRange = (prices: Int32Array, at: number, row: number): boolean =>
    compareDecimalRows(prices, at, low, row) >= 0 && compareDecimalRows(prices, at, high, row) <= 0;
  for (let row = 0; row < candles.length; row++) {
    if (
      compareDecimalRows(volume, row, zero, 0) > 0 &&
      tradeCount[row] > 0 &&
      compareDecimalRows(low, row, zero, 0) > 0 &&
      isInRange(open, row, row) &&
      isInRange(close, row, row) &&
      compareDecimalRows(quoteVolume, row, limit, 0) < 0 &&
      compareDecimalRows(buyVolume, row, zero, 0) >= 0 &&
      compareDecimalRows(buyVolume, row, volume, row) <= 0
    ) {
      divideDecimal(vwap, 0, quoteVolume, volume, row);
      if (isInRange(vwap, 0, row)) continue;
    }
    const broken = brokenInvariant(candleValuesAt(candles, row));
    if (broken !== undefined) return { row, broken };
  }
  return undefined;
}
