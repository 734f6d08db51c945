import type { Value } from '@tickberg/iceberg';
import { fieldsOf } from './declaration';
import { printRow, type Printed } from './print';
import { TRADE_COLUMNS } from './tables';

/** The format of a trade that has been through silver: its columns, as JSON. */
export const SILVER_TRADE_FORMAT = 'silver-trade';

export type PrintedTrade = Readonly<Partial<Record<keyof typeof TRADE_COLUMNS, Printed>>>;

// Without the time of arrival, a trade gives the same record each time its file is imported.
const RECORD_FIELDS = fieldsOf(TRADE_COLUMNS).filter(({ name }) => name !== 'ingestion_timestamp');

export function printTrade(row: Readonly<Record<string, Value>>): PrintedTrade {
  return printRow(row, RECORD_FIELDS);
}

export function tradeRecord(row: Readonly<Record<string, Value>>): Buffer {
  return Buffer.from(JSON.stringify(printTrade(row)));
}

/** Undefined if the bytes are no JSON object. */
export function parseTradeRecord(bytes: Uint8Array): PrintedTrade | undefined {
  try {
    const trade: unknown = JSON.parse(Buffer.from(bytes).toString());
    return typeof trade === 'object' && trade !== null ? trade : undefined;
  } catch {
    return undefined;
  }
}
