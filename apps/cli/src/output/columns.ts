// What the table format shows of wide results. CSV and JSON give every column.

export const CANDLE_TABLE_COLUMNS: readonly string[] = [
  'window_start',
  'open_price',
  'high_price',
  'low_price',
  'close_price',
  'volume',
  'trade_count',
  'vwap',
  'complete',
];
export const SPREAD_TABLE_COLUMNS: readonly string[] = [
  'timestamp',
  'exchange_a',
  'price_a',
  'exchange_b',
  'price_b',
  'spread',
  'spread_pct',
];
export const TRADE_TABLE_COLUMNS: readonly string[] = [
  'timestamp',
  'exchange',
  'symbol',
  'trade_id',
  'side',
  'price',
  'quantity',
  'fill_count',
];
export const DLQ_TABLE_COLUMNS: readonly string[] = [
  'source_id',
  'line',
  'error_reason',
  'error_detail',
  'raw_record',
];
export const ALERT_TABLE_COLUMNS: readonly string[] = [
  'event_time',
  'alert_type',
  'severity',
  'status',
  'message',
  'alert_id',
];
