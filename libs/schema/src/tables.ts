import { declareTable, type RowOf, type TableDeclaration } from './declaration';
import { MICROS_PER_DAY, MICROS_PER_HOUR, MICROS_PER_MINUTE } from './time';

const PRICE = 'decimal(24, 12)';

/** Which writer committed a row, in which of its batches. */
const BATCH_COLUMNS = { writer_id: 'long', batch_no: 'long' } as const;

const BRONZE_COLUMNS = {
  raw_bytes: 'binary',
  format: 'string',
  context: 'string?',
  topic: 'string',
  partition: 'int',
  offset: 'long',
  kafka_timestamp: 'timestamptz',
  ingestion_timestamp: 'timestamptz',
  ingestion_date: 'date',
  ...BATCH_COLUMNS,
} as const;

export const TRADE_COLUMNS = {
  message_id: 'string',
  trade_id: 'string',
  symbol: 'string',
  exchange: 'string',
  asset_class: 'string',
  timestamp: 'long',
  price: PRICE,
  quantity: 'decimal(28, 8)',
  currency: 'string',
  side: 'string',
  trade_conditions: 'list<string>',
  source_sequence: 'long?',
  ingestion_timestamp: 'long',
  platform_sequence: 'long?',
  vendor_data: 'string?',
  base_asset: 'string',
  fill_count: 'int',
  source_id: 'string',
  source_ordinal: 'int?',
} as const;

const SILVER_COLUMNS = {
  ...TRADE_COLUMNS,
  validation_timestamp: 'timestamptz',
  bronze_ingestion_timestamp: 'timestamptz',
  schema_id: 'int?',
  ...BATCH_COLUMNS,
} as const;

const DLQ_COLUMNS = {
  raw_record: 'binary',
  format: 'string',
  context: 'string?',
  line: 'long?',
  error_reason: 'string',
  error_type: 'string',
  error_detail: 'string',
  error_timestamp: 'timestamptz',
  bronze_source: 'string',
  source_id: 'string',
  kafka_partition: 'int?',
  kafka_offset: 'long?',
  schema_id: 'int?',
  dlq_date: 'date',
} as const;

const GOLD_COLUMNS = {
  ...TRADE_COLUMNS,
  gold_ingestion_timestamp: 'timestamptz',
  exchange_date: 'date',
  exchange_hour: 'int',
  ...BATCH_COLUMNS,
} as const;

export const CANDLE_COLUMNS = {
  symbol: 'string',
  exchange: 'string',
  window_start: 'timestamptz',
  window_end: 'timestamptz',
  window_date: 'date',
  open_price: PRICE,
  high_price: PRICE,
  low_price: PRICE,
  close_price: PRICE,
  volume: 'decimal(38, 8)',
  trade_count: 'long',
  vwap: PRICE,
  quote_volume: 'decimal(38, 20)',
  buy_volume: 'decimal(38, 8)',
  created_at: 'timestamptz',
  updated_at: 'timestamptz',
} as const;

const GAP_COLUMNS = {
  exchange: 'string',
  symbol: 'string',
  first_id: 'long',
  last_id: 'long',
  from_timestamp: 'timestamptz',
  to_timestamp: 'timestamptz',
  status: 'string',
  updated_at: 'timestamptz',
} as const;

export const GAP_STATUSES = ['open', 'filled', 'unfillable', 'deleted'] as const;
export type GapStatus = (typeof GAP_STATUSES)[number];

export type DlqRow = RowOf<typeof DLQ_COLUMNS>;
export type GapRow = RowOf<typeof GAP_COLUMNS> & { readonly status: GapStatus };

export function bronzeTable(exchange: string): TableDeclaration<typeof BRONZE_COLUMNS> {
  return declareTable(`bronze_${exchange.toLowerCase()}_trades`, BRONZE_COLUMNS, ['ingestion_date']);
}

export function silverTable(exchange: string): TableDeclaration<typeof SILVER_COLUMNS> {
  return declareTable(`silver_${exchange.toLowerCase()}_trades`, SILVER_COLUMNS, [
    { column: 'validation_timestamp', by: 'day' },
  ]);
}

/** The venue whose table of that layer has this name. */
export function exchangeOfTable(layer: 'bronze' | 'silver', name: string): string | undefined {
  return name === DLQ_TABLE.name
    ? undefined
    : new RegExp(`^${layer}_(\\w+)_trades$`).exec(name)?.[1].toUpperCase();
}

export const DLQ_TABLE = declareTable('silver_dlq_trades', DLQ_COLUMNS, ['dlq_date']);

/** The second spec is for past days with few trades. */
export const GOLD_TABLE = declareTable(
  'gold_crypto_trades',
  GOLD_COLUMNS,
  ['exchange_date', 'exchange_hour'],
  ['exchange_date'],
);

/** Of the rows in each of gold's files. */
export const GOLD_ORDER = ['exchange', 'symbol', 'timestamp', 'source_sequence', 'source_ordinal'];

export const GAPS_TABLE = declareTable('gold_trade_gaps', GAP_COLUMNS, ['exchange', 'status']);

export interface Timeframe {
  readonly name: string;
  readonly widthMicros: number;
  readonly table: TableDeclaration<typeof CANDLE_COLUMNS>;
}

function timeframe(name: string, widthMicros: number, by: 'day' | 'month' | 'year'): Timeframe {
  const partition = by === 'day' ? 'window_date' : ({ column: 'window_date', by } as const);
  return { name, widthMicros, table: declareTable(`gold_ohlcv_${name}`, CANDLE_COLUMNS, [partition]) };
}

/** The current stretch of this many windows has a file of its own, so a trigger rewrites only that. */
export const WINDOWS_A_STRETCH = 24;

/** Narrowest first; each is a whole number of the one before. */
export const TIMEFRAMES: readonly Timeframe[] = [
  timeframe('1m', MICROS_PER_MINUTE, 'day'),
  timeframe('5m', 5 * MICROS_PER_MINUTE, 'day'),
  timeframe('1h', MICROS_PER_HOUR, 'month'),
  timeframe('1d', MICROS_PER_DAY, 'year'),
];

/** The tables that every warehouse has, whatever its venues. */
export const SHARED_TABLES: readonly TableDeclaration[] = [
  DLQ_TABLE,
  GOLD_TABLE,
  GAPS_TABLE,
  ...TIMEFRAMES.map(({ table }) => table),
];
