import { marketId } from '@tickberg/lakehouse';
import {
  addDecimal,
  compareDecimalRows,
  copyDecimal,
  setDecimal,
  type Candle,
  type CandleValueColumns,
} from '@tickberg/schema';

/** Candles as columns. Only the function that makes them writes to them: they share their arrays with batches. */
export interface Candles extends CandleValueColumns {
  readonly market: Int32Array;
  readonly startMicros: Float64Array;
}

const AMOUNTS = ['open', 'high', 'low', 'close', 'volume', 'quoteVolume', 'buyVolume'] as const;

/** All zeros, in one allocation, since a live feed makes many of a few rows. */
export function blankCandles(length: number): Candles {
  const buffer = new ArrayBuffer(132 * length);
  const amount = (index: number): Int32Array => new Int32Array(buffer, 16 * index * length, 4 * length);
  return {
    length,
    open: amount(0),
    high: amount(1),
    low: amount(2),
    close: amount(3),
    volume: amount(4),
    quoteVolume: amount(5),
    buyVolume: amount(6),
    tradeCount: new Float64Array(buffer, 112 * length, length),
    startMicros: new Float64Array(buffer, 120 * length, length),
    market: new Int32Array(buffer, 128 * length, length),
  };
}

export function candlesFrom(plain: readonly Candle[]): Candles {
  const candles = blankCandles(plain.length);
  plain.forEach((candle, row) => setCandle(candles, row, candle));
  return candles;
}

export function setCandle(to: Candles, at: number, candle: Candle): void {
  to.market[at] = marketId(candle.exchange, candle.symbol);
  to.startMicros[at] = candle.startMicros;
  to.tradeCount[at] = candle.tradeCount;
  for (const name of AMOUNTS) setDecimal(to[name], at, candle[name]);
}

export function copyCandle(to: Candles, at: number, from: Candles, row: number): void {
  to.market[at] = from.market[row];
  to.startMicros[at] = from.startMicros[row];
  to.tradeCount[at] = from.tradeCount[row];
  copyDecimal(to.open, at, from.open, row);
  copyDecimal(to.high, at, from.high, row);
  copyDecimal(to.low, at, from.low, row);
  copyDecimal(to.close, at, from.close, row);
  copyDecimal(to.volume, at, from.volume, row);
  copyDecimal(to.quoteVolume, at, from.quoteVolume, row);
  copyDecimal(to.buyVolume, at, from.buyVolume, row);
}

/** As `joinCandles`, in place. */
export function extendCandle(to: Candles, at: number, from: Candles, row: number): void {
  to.tradeCount[at] += from.tradeCount[row];
  if (compareDecimalRows(from.high, row, to.high, at) > 0) copyDecimal(to.high, at, from.high, row);
  if (compareDecimalRows(from.low, row, to.low, at) < 0) copyDecimal(to.low, at, from.low, row);
  copyDecimal(to.close, at, from.close, row);
  addDecimal(to.volume, at, from.volume, row);
  addDecimal(to.quoteVolume, at, from.quoteVolume, row);
  addDecimal(to.buyVolume, at, from.buyVolume, row);
}

export function haveSameValues(a: Candles, aRow: number, b: Candles, bRow: number): boolean {
  return (
    a.tradeCount[aRow] === b.tradeCount[bRow] &&
    AMOUNTS.every((name) => compareDecimalRows(a[name], aRow, b[name], bRow) === 0)
  );
}
