import { integerColumn, numbersOf, wordsOf, type Batch, type Column } from '@tickberg/iceberg';
import { marketColumns, marketIdsOf } from '@tickberg/lakehouse';
import { copyDecimal, divideDecimal, MICROS_PER_DAY, type CandleRow } from '@tickberg/schema';
import type { Candles } from './candles';

export interface Stamps {
  readonly createdMicros: Float64Array;
  readonly updatedMicros: Float64Array;
}

/** Those that the others do not follow from. */
export const STORED_COLUMNS = [
  'exchange',
  'symbol',
  'window_start',
  'open_price',
  'high_price',
  'low_price',
  'close_price',
  'volume',
  'quote_volume',
  'buy_volume',
  'trade_count',
  'created_at',
  'updated_at',
] as const;

export type StoredBatch = Batch<(typeof STORED_COLUMNS)[number]>;

/** As `candlesOf`, over the batch's own arrays. */
export function candlesOfBatch(batch: StoredBatch): Candles {
  const { length, columns } = batch;
  return {
    length,
    open: wordsOf(columns.open_price),
    high: wordsOf(columns.high_price),
    low: wordsOf(columns.low_price),
    close: wordsOf(columns.close_price),
    volume: wordsOf(columns.volume),
    quoteVolume: wordsOf(columns.quote_volume),
    buyVolume: wordsOf(columns.buy_volume),
    tradeCount: numbersOf(columns.trade_count),
    startMicros: numbersOf(columns.window_start),
    market: marketIdsOf(batch),
  };
}

export function stampsOfBatch({ columns }: StoredBatch): Stamps {
  return { createdMicros: numbersOf(columns.created_at), updatedMicros: numbersOf(columns.updated_at) };
}

/** As `candleRow` for each. */
export function batchOfCandles(
  candles: Candles,
  stamps: Stamps,
  widthMicros: number,
): Batch<keyof CandleRow> {
  const { length, startMicros, volume } = candles;
  const decimals = (words: Int32Array): Column => ({ kind: 'fixed', width: 4, words });
  const columns = {
    ...marketColumns(candles.market),
    window_start: integerColumn(startMicros, 2),
    window_end: integerColumn(endsOf(startMicros, widthMicros), 2),
    window_date: { kind: 'fixed', width: 1, words: daysOf(startMicros) } as const,
    open_price: decimals(candles.open),
    high_price: decimals(candles.high),
    low_price: decimals(candles.low),
    close_price: decimals(candles.close),
    volume: decimals(volume),
    trade_count: integerColumn(candles.tradeCount, 2),
    vwap: decimals(vwapsOf(candles)),
    quote_volume: decimals(candles.quoteVolume),
    buy_volume: decimals(candles.buyVolume),
    created_at: integerColumn(stamps.createdMicros, 2),
    updated_at: integerColumn(stamps.updatedMicros, 2),
  };
  return { length, columns };
}

function endsOf(starts: Float64Array, widthMicros: number): Float64Array {
  const ends = new Float64Array(starts.length);
  for (let row = 0; row < starts.length; row++) ends[row] = starts[row] + widthMicros;
  return ends;
}

function daysOf(starts: Float64Array): Int32Array {
  const days = new Int32Array(starts.length);
  for (let row = 0; row < starts.length; row++) days[row] = Math.floor(starts[row] / MICROS_PER_DAY);
  return days;
}

function vwapsOf({ length, close, volume, quoteVolume }: Candles): Int32Array {
  const vwaps = new Int32Array(4 * length);
  for (let row = 0, at = 0; row < length; row++, at += 4) {
    if ((volume[at] | volume[at + 1] | volume[at + 2] | volume[at + 3]) === 0)
      copyDecimal(vwaps, row, close, row);
    else divideDecimal(vwaps, row, quoteVolume, volume, row);
  }
  return vwaps;
}
