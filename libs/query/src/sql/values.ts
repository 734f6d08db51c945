import * as duckdb from '@duckdb/node-api';
import { formatDay, formatDecimal, formatTime, type Printed } from '@tickberg/schema';

/** A DuckDB value, printed as our own are. */
export function printDuckDbValue(value: duckdb.DuckDBValue): Printed {
  if (typeof value === 'number') return Number.isFinite(value) ? value : String(value);
  if (value === null || typeof value !== 'object') return value;
  if (value instanceof duckdb.DuckDBDecimalValue) return formatDecimal(value.value, value.scale);
  if (value instanceof duckdb.DuckDBTimestampTZValue || value instanceof duckdb.DuckDBTimestampValue) {
    return Number.isSafeInteger(Number(value.micros)) ? formatTime(Number(value.micros)) : value.toString();
  }
  if (value instanceof duckdb.DuckDBDateValue && Math.abs(value.days) < 1e5) return formatDay(value.days);
  if (value instanceof duckdb.DuckDBBlobValue) return Buffer.from(value.bytes).toString();
  if (value instanceof duckdb.DuckDBListValue || value instanceof duckdb.DuckDBArrayValue)
    return value.items.map(printDuckDbValue);
  if (value instanceof duckdb.DuckDBStructValue) {
    return Object.fromEntries(
      Object.entries(value.entries).map(([name, item]) => [name, printDuckDbValue(item)]),
    );
  }
  return value.toString();
}
