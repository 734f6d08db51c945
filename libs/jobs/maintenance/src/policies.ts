import type { DataFile, Table } from '@tickberg/iceberg';
import { rangeOfFile } from '@tickberg/lakehouse';
import type { Settings } from '@tickberg/runtime';
import {
  DLQ_TABLE,
  eventTimeOf,
  exchangeOfTable,
  GAPS_TABLE,
  GOLD_ORDER,
  GOLD_TABLE,
  signalTableNamed,
  silverTable,
  TIMEFRAMES,
  WINDOWS_A_STRETCH,
} from '@tickberg/schema';

type Retention = Exclude<keyof Settings['retention'], 'snapshots' | 'unreferenced_files' | 'orphans'>;

/** How one of our tables is looked after. */
export interface Policy {
  /** The column that says when a row came to the table. */
  readonly arrival: string;
  /** The order of a compacted file. With none, rows stay in the order of their commits. */
  readonly sortBy: readonly string[];
  /** Left out for a table that is kept for ever. */
  readonly retention?: { readonly setting: Retention; readonly eventTime: string };
  /** A table that takes these rows in whole files. They are neither merged nor aged out until it has. */
  readonly reader?: string;
  /** For candles: the job rewrites the file of this much recent time at every trigger. */
  readonly busyMicros?: number;
}

const MARKET = ['exchange', 'symbol'];

/** Undefined for a table that is not ours, which is left alone. */
export function policyOf(name: string): Policy | undefined {
  const inArrivalOrder = (arrival: string, setting: Retention, reader?: string): Policy => ({
    arrival,
    sortBy: [],
    retention: { setting, eventTime: arrival },
    reader,
  });
  const venue = exchangeOfTable('bronze', name);
  if (venue !== undefined) return inArrivalOrder('ingestion_timestamp', 'bronze', silverTable(venue).name);
  if (exchangeOfTable('silver', name) !== undefined)
    return inArrivalOrder('validation_timestamp', 'silver', GOLD_TABLE.name);
  if (name === DLQ_TABLE.name) return inArrivalOrder('error_timestamp', 'dlq');
  if (name === GAPS_TABLE.name) return { arrival: 'updated_at', sortBy: [...MARKET, 'first_id'] };
  if (name === GOLD_TABLE.name) {
    return {
      arrival: 'gold_ingestion_timestamp',
      sortBy: GOLD_ORDER,
    };
  }
  const signals = signalTableNamed(name);
  if (signals !== undefined) {
    const eventTime = eventTimeOf(signals);
    return { arrival: 'detected_at', sortBy: [eventTime], retention: { setting: 'signals', eventTime } };
  }
  const timeframe = TIMEFRAMES.find(({ table }) => table.name === name);
  return (
    timeframe && {
      arrival: 'updated_at',
      sortBy: [...MARKET, 'window_start'],
      retention: { setting: `ohlcv_${timeframe.name}` as Retention, eventTime: 'window_start' },
      busyMicros: WINDOWS_A_STRETCH * timeframe.widthMicros,
    }
  );
}

/** The latest time that a file may hold in a column. */
export function latestIn(table: Table, file: DataFile, column: string): number {
  return rangeOfFile(table, file, { time: column }).max;
}
