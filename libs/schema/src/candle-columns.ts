import { decimalAt } from '@tickberg/iceberg';
import type { CandleValues } from './candle';

/** The values of many candles, with each amount as the words of a decimal column. */
export interface CandleValueColumns {
  readonly length: number;
  readonly open: Int32Array;
  readonly high: Int32Array;
  readonly low: Int32Array;
  readonly close: Int32Array;
  readonly volume: Int32Array;
  readonly quoteVolume: Int32Array;
  readonly buyVolume: Int32Array;
  readonly tradeCount: Float64Array;
}

export function candleValuesAt(columns: CandleValueColumns, row: number): CandleValues {
  return {
    open: decimalAt(columns.open, row),
    high: decimalAt(columns.high, row),
    low: decimalAt(columns.low, row),
    close: decimalAt(columns.close, row),
    volume: decimalAt(columns.volume, row),
    quoteVolume: decimalAt(columns.quoteVolume, row),
    buyVolume: decimalAt(columns.buyVolume, row),
    tradeCount: columns.tradeCount[row],
  };
}
