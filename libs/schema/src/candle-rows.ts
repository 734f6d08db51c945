import { decimalAt, dictionaryOf, numbersOf, wordsOf, type Batch } from '@tickberg/iceberg';
import { vwapOf, type Candle } from './candle';
import type { RowOf } from './declaration';
import type { CANDLE_COLUMNS } from './tables';
import { dayOf } from './time';

export type CandleRow = RowOf<typeof CANDLE_COLUMNS>;

export interface StoredCandle extends Candle {
  readonly createdMicros: number;
  readonly updatedMicros: number;
}

export function candlesOf({ length, columns }: Batch): StoredCandle[] {
  const [exchange, symbol] = [columns.exchange, columns.symbol].map(dictionaryOf);
  const [start, count, created, updated] = ['window_start', 'trade_count', 'created_at', 'updated_at'].map(
    (name) => numbersOf(columns[name]),
  );
  const amount = (name: keyof CandleRow, row: number): bigint => decimalAt(wordsOf(columns[name]), row);
  return Array.from({ length }, (_, row) => ({
    exchange: exchange.values[exchange.codes[row]],
    symbol: symbol.values[symbol.codes[row]],
    startMicros: start[row],
    open: amount('open_price', row),
    high: amount('high_price', row),
    low: amount('low_price', row),
    close: amount('close_price', row),
    volume: amount('volume', row),
    quoteVolume: amount('quote_volume', row),
    buyVolume: amount('buy_volume', row),
    tradeCount: count[row],
    createdMicros: created[row],
    updatedMicros: updated[row],
  }));
}

export function candleRow(candle: StoredCandle, widthMicros: number): CandleRow {
  return {
    symbol: candle.symbol,
    exchange: candle.exchange,
    window_start: candle.startMicros,
    window_end: candle.startMicros + widthMicros,
    window_date: dayOf(candle.startMicros),
    open_price: candle.open,
    high_price: candle.high,
    low_price: candle.low,
    close_price: candle.close,
    volume: candle.volume,
    trade_count: candle.tradeCount,
    vwap: candle.volume === 0n ? candle.close : vwapOf(candle),
    quote_volume: candle.quoteVolume,
    buy_volume: candle.buyVolume,
    created_at: candle.createdMicros,
    updated_at: candle.updatedMicros,
  };
}
