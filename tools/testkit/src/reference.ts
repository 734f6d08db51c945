import { decimalText, unitsOf, type TestTrade } from './trades';

const AMOUNTS = [
  'open_price',
  'high_price',
  'low_price',
  'close_price',
  'volume',
  'trade_count',
  'vwap',
  'quote_volume',
  'buy_volume',
] as const;

export type CandleValues = Record<'window_start' | (typeof AMOUNTS)[number], unknown>;

export const TIMEFRAME_MINUTES: Readonly<Record<string, number>> = { '1m': 1, '5m': 5, '1h': 60, '1d': 1440 };

/** One market's candles the plainest way, sharing no code with the product. Each trade is given once. */
export function referenceCandles(trades: readonly TestTrade[], minutes: number): CandleValues[] {
  const windows = new Map<number, TestTrade[]>();
  for (const trade of trades.toSorted((a, b) => a.id - b.id)) {
    const startMs = Math.floor(trade.timestampMicros / 6e7 / minutes) * minutes * 60_000;
    if (windows.get(startMs)?.push(trade) === undefined) windows.set(startMs, [trade]);
  }
  return [...windows].sort(([a], [b]) => a - b).map(([startMs, inWindow]) => candleOf(startMs, inWindow));
}

function candleOf(startMs: number, trades: readonly TestTrade[]): CandleValues {
  const sum = (amount: (trade: TestTrade) => bigint): bigint =>
    trades.reduce((total, trade) => total + amount(trade), 0n);
  const prices = trades.map(({ price }) => unitsOf(price, 12));
  const sorted = prices.toSorted((a, b) => Number(a - b));
  const volume = sum(({ quantity }) => unitsOf(quantity, 8));
  const quoteVolume = sum(({ price, quantity }) => unitsOf(price, 12) * unitsOf(quantity, 8));
  return {
    window_start: new Date(startMs).toISOString(),
    open_price: decimalText(prices[0], 12),
    high_price: decimalText(sorted[sorted.length - 1], 12),
    low_price: decimalText(sorted[0], 12),
    close_price: decimalText(prices[prices.length - 1], 12),
    volume: decimalText(volume, 8),
    trade_count: trades.length,
    vwap: decimalText(((quoteVolume * 10n) / volume + 5n) / 10n, 12),
    quote_volume: decimalText(quoteVolume, 20),
    buy_volume: decimalText(
      sum(({ quantity, side }) => (side === 'BUY' ? unitsOf(quantity, 8) : 0n)),
      8,
    ),
  };
}

/** The part of a printed candle that the reference gives. */
export function candleValues(row: Readonly<Record<string, unknown>>): CandleValues {
  return Object.fromEntries(['window_start', ...AMOUNTS].map((name) => [name, row[name]])) as CandleValues;
}
