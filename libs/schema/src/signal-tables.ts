import { declareTable, type RowOf, type TableDeclaration } from './declaration';

const PRICE = 'decimal(24, 12)';
const VOLUME = 'decimal(38, 8)';
const QUOTE_VOLUME = 'decimal(38, 20)';
const RATIO = 'decimal(38, 12)';

const WINDOW = { window_start: 'timestamptz', window_end: 'timestamptz' } as const;
/** When the row was last written. It rises with each commit to its table. */
const DETECTED = { detected_at: 'timestamptz' } as const;
const BY_WINDOW = { column: 'window_start', by: 'day' } as const;

export const ALERT_TYPES = ['whale', 'volume', 'spread'] as const;
export type AlertType = (typeof ALERT_TYPES)[number];
/** Mildest first. */
export const SEVERITIES = ['medium', 'high', 'critical'] as const;
export type Severity = (typeof SEVERITIES)[number];
export const ALERT_STATUSES = ['active', 'retracted'] as const;

export const WHALES_TABLE = declareTable(
  'whale_trades',
  {
    event_id: 'string',
    exchange: 'string',
    symbol: 'string',
    timestamp: 'timestamptz',
    side: 'string',
    price: PRICE,
    quantity: VOLUME,
    quote_volume: QUOTE_VOLUME,
    fill_count: 'long',
    severity: 'string',
    ...DETECTED,
  },
  [{ column: 'timestamp', by: 'day' }],
);

export const VOLUME_TABLE = declareTable(
  'volume_aggregates',
  {
    ...WINDOW,
    symbol: 'string',
    exchange: 'string',
    trade_count: 'long',
    total_volume: VOLUME,
    total_quote_volume: QUOTE_VOLUME,
    vwap: PRICE,
    min_price: PRICE,
    max_price: PRICE,
    z_score: `${RATIO}?`,
    ...DETECTED,
  },
  [BY_WINDOW],
);

export const SPREADS_TABLE = declareTable(
  'spreads',
  {
    ...WINDOW,
    base_asset: 'string',
    exchange_a: 'string',
    symbol_a: 'string',
    vwap_a: PRICE,
    exchange_b: 'string',
    symbol_b: 'string',
    vwap_b: PRICE,
    spread_pct: RATIO,
    flagged: 'boolean',
    ...DETECTED,
  },
  [BY_WINDOW],
);

export const ALERTS_TABLE = declareTable(
  'alerts',
  {
    alert_id: 'string',
    alert_type: 'string',
    severity: 'string',
    exchange: 'string',
    symbol: 'string',
    event_time: 'timestamptz',
    ...DETECTED,
    message: 'string',
    details: 'string',
    status: 'string',
  },
  [{ column: 'event_time', by: 'day' }],
);

export type AlertRow = RowOf<typeof ALERTS_TABLE.columns>;

const ANOMALY_COLUMNS = {
  alert_id: 'string',
  exchange: 'string',
  symbol: 'string',
  ...WINDOW,
  total_quote_volume: QUOTE_VOLUME,
  mean: QUOTE_VOLUME,
  deviation: QUOTE_VOLUME,
  z_score: RATIO,
  severity: 'string',
  ...DETECTED,
} as const;

export const ANOMALIES_TABLE = declareTable('anomalies', ANOMALY_COLUMNS, [BY_WINDOW]);
export const REPROCESSED_TABLE = declareTable(
  'anomalies_reprocessed',
  { ...ANOMALY_COLUMNS, run_id: 'string' },
  [BY_WINDOW],
);

/** The tables that the signals job keeps up with gold. */
export const SIGNAL_TABLES: readonly TableDeclaration[] = [
  ALERTS_TABLE,
  WHALES_TABLE,
  VOLUME_TABLE,
  ANOMALIES_TABLE,
  SPREADS_TABLE,
];

/** The table of that name in the signals' own namespace, if there is one. */
export function signalTableNamed(name: string): TableDeclaration | undefined {
  return [...SIGNAL_TABLES, REPROCESSED_TABLE].find((table) => table.name === name);
}

/** The column by whose day a signal table is partitioned. */
export function eventTimeOf({ partitioning: [[first]] }: TableDeclaration): string {
  return typeof first === 'string' ? first : first.column;
}
