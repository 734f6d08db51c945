import type { TradeDraft, WARNINGS } from '@tickberg/schema';

/** Binance cuts its own quote volume to eight decimals. */
const SOURCE_ROUNDING = 1e-8;
/** Keeps a value that is exactly at the tolerance inside it. */
const FLOAT_ERROR = 1e-12;

export interface WarningContext {
  /** A live trade from before this time is late. It is 0 for one from a file, REST or a replay. */
  lateBeforeMicros: number;
  /** As a share of price × quantity. */
  readonly quoteTolerance: number;
}

export interface WarningSink {
  warn(rule: (typeof WARNINGS)[number]): void;
}

/** The built-in `WARN` rules, for a trade that is being kept. */
export function checkWarnings(trade: TradeDraft, context: WarningContext, sink: WarningSink): void {
  if (trade.timestampMicros < context.lateBeforeMicros) sink.warn('late_trade');
  const quoteVolume = trade.price.approximate * trade.quantity.approximate;
  const difference = Math.abs(trade.statedQuoteVolume - quoteVolume);
  if (difference > (context.quoteTolerance + FLOAT_ERROR) * quoteVolume && difference > SOURCE_ROUNDING)
    sink.warn('quote_volume_mismatch');
}
