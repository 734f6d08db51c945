// What programs import. The package ships this file as it is, and `library.ts` is checked against it.
import type { RecordBatch, Table } from 'apache-arrow';

/**
 * Opens the warehouse that the settings name, as the commands do: `options` beat the `TICKBERG_*` variables,
 * which beat the file. No table is read or made yet, and there is nothing to close.
 */
export function openWarehouse(options?: WarehouseOptions): Promise<Warehouse>;

export interface WarehouseOptions {
  /** A folder or an `s3://` prefix (default: `./lakehouse`). */
  readonly warehouse?: string | undefined;
  /** A YAML file of settings. */
  readonly config?: string | undefined;
}

export interface Warehouse {
  /**
   * Takes trade files, or folders of them, through every layer to the candles. If some cannot be used, it
   * imports the others and then rejects, naming each. To import a file again adds nothing.
   */
  importFiles(paths: readonly string[], options?: ImportOptions): Promise<ImportSummary>;
  /** One market's candles, oldest first. */
  candles(query: CandleQuery): Selection<Candle>;
  /** Trades, oldest first: of one market, or without a symbol of all. */
  trades(query?: TradeQuery): Selection<Trade>;
}

export interface ImportOptions {
  /** The venue, where neither the rows nor the layout say it. */
  readonly exchange?: string | undefined;
  /** The market of files whose rows do not name one. */
  readonly symbol?: string | undefined;
  /** The column of each field whose name is not a usual one, such as `{ price: 'px', quantity: 'sz' }`. */
  readonly map?: Readonly<Record<string, string>> | undefined;
  /** Of times that name none: `UTC`, `Europe/Berlin`, `+02:00`. */
  readonly timezone?: string | undefined;
  /** Of dates like 01/02/2024. */
  readonly dateOrder?: 'dmy' | 'mdy' | 'ymd' | undefined;
}

/** `read` is the sum of `new`, `duplicate` and `rejected`. */
export interface ImportSummary {
  readonly read: number;
  readonly new: number;
  readonly duplicate: number;
  /** Rows that went to the DLQ. */
  readonly rejected: number;
  readonly rejectedByReason: Readonly<Record<string, number>>;
  /** Of the venues imported, whichever import left them. */
  readonly openGaps: number;
}

export interface TradeQuery {
  /** In any venue's spelling, such as `BTCUSDT` or `btc/usd`. */
  readonly symbol?: string | undefined;
  /** It may be left out when one venue has the symbol. */
  readonly exchange?: string | undefined;
  /** Text is a UTC time such as `2024-10-27` or `2024-10-27T12:00:00.000001Z`. */
  readonly from?: Date | string | undefined;
  /** Exclusive. */
  readonly to?: Date | string | undefined;
  readonly limit?: number | undefined;
  /** Reads the tables as they were at this snapshot id, tag or UTC time. */
  readonly asOf?: string | undefined;
}

export interface CandleQuery extends TradeQuery {
  readonly symbol: string;
  /** Any whole number of minutes, such as `30m`, `4h` or `1d` (default: `1m`). */
  readonly timeframe?: string | undefined;
  /** Gives a window without trades the last close and no volume. */
  readonly fill?: boolean | undefined;
}

/** A query that has yet to run. Each call runs it on the tables as they are then. */
export interface Selection<Row> {
  /** As objects, with decimals as exact strings and times as ISO 8601 UTC. */
  rows(): Promise<Row[]>;
  /** As an Arrow table, with 128-bit decimals and timestamps in microseconds. */
  arrow(): Promise<Table>;
  /** As `arrow`, a batch at a time, for more than fits in memory. */
  arrowBatches(): AsyncIterable<RecordBatch>;
}

export interface Candle {
  readonly symbol: string;
  readonly exchange: string;
  readonly window_start: string;
  readonly window_end: string;
  readonly window_date: string;
  readonly open_price: string;
  readonly high_price: string;
  readonly low_price: string;
  readonly close_price: string;
  readonly volume: string;
  readonly trade_count: number;
  readonly vwap: string;
  readonly quote_volume: string;
  readonly buy_volume: string;
  readonly created_at: string;
  readonly updated_at: string;
  /** Whether the window has closed, and no trade of it is known to be missing. */
  readonly complete: boolean;
}

export interface Trade {
  readonly message_id: string;
  readonly trade_id: string;
  readonly symbol: string;
  readonly exchange: string;
  readonly asset_class: string;
  readonly timestamp: string;
  readonly price: string;
  readonly quantity: string;
  readonly currency: string;
  /** The taker's. */
  readonly side: 'BUY' | 'SELL' | 'UNKNOWN';
  readonly trade_conditions: readonly string[];
  readonly source_sequence: number | null;
  readonly ingestion_timestamp: string;
  readonly platform_sequence: number | null;
  readonly vendor_data: string | null;
  readonly base_asset: string;
  readonly fill_count: number;
  readonly source_id: string;
  readonly source_ordinal: number | null;
  readonly gold_ingestion_timestamp: string;
  readonly exchange_date: string;
  readonly exchange_hour: number;
  readonly writer_id: number;
  readonly batch_no: number;
}

/** What every call rejects with, short of a bug. */
export class TickbergError extends Error {
  constructor(kind: TickbergError['kind'], message: string, cause?: unknown);
  readonly kind: 'usage' | 'input' | 'refused' | 'unavailable' | 'integrity';
  /** Whether the same call may succeed later. */
  readonly retryable: boolean;
}
