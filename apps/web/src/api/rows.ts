// The columns of the API's rows that the dashboard reads. Decimals and times are text.

export interface Page<Row> {
  readonly data: readonly Row[];
  readonly next: string | null;
}

export interface Market {
  readonly exchange: string;
  readonly symbol: string;
}

export interface HeldMarket extends Market {
  readonly base_asset: string | null;
  readonly currency: string | null;
  readonly last_timestamp: string | null;
}

export interface Candle {
  readonly window_start: string;
  readonly window_end: string;
  readonly open_price: string;
  readonly high_price: string;
  readonly low_price: string;
  readonly close_price: string;
  readonly volume: string;
  readonly vwap: string;
  readonly trade_count: number;
  readonly updated_at: string;
  readonly complete: boolean;
}

export interface Alert extends Market {
  readonly alert_id: string;
  readonly alert_type: string;
  readonly severity: string;
  readonly status: string;
  readonly event_time: string;
  readonly detected_at: string;
  readonly message: string;
  readonly details: string;
}

export interface Gap extends Market {
  readonly first_id: number;
  readonly last_id: number;
  readonly trade_count: number;
  readonly from_timestamp: string;
  readonly to_timestamp: string;
  readonly status: string;
  readonly note: string | null;
}

export interface Spread {
  readonly timestamp: string;
  readonly price_a: string;
  readonly price_b: string;
  readonly spread: string;
  readonly spread_pct: string;
}

export interface Rejected {
  readonly error_timestamp: string;
  readonly source_id: string;
  readonly line: number | null;
  readonly error_detail: string;
  readonly raw_record: string;
}

export interface TableStatus {
  readonly table: string;
  readonly rows: number;
  readonly files: number;
  readonly bytes: number;
  readonly rows_per_minute: number;
  readonly lag_ms: number;
  readonly freshness_ms: number | null;
  readonly totals: Readonly<Record<string, number>>;
}

export interface Feed {
  readonly exchange: string;
  readonly connections: number;
  readonly reconnects: number;
  readonly frames: number;
  readonly dropped_frames: number;
  readonly silent_ms: number;
}

export interface Status extends Page<TableStatus> {
  readonly feeds: readonly Feed[];
}

export interface Health {
  readonly status: string;
  readonly parts: Readonly<Record<string, string>>;
}
