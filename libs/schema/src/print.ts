import { decimalShape, isDecimal, isList, type Field, type FieldType, type Value } from '@tickberg/iceberg';
import { formatDecimal } from './decimal';
import { formatDay, formatTime } from './time';

/** A value as users see it: decimals as exact strings, and times as ISO 8601 UTC. */
export type Printed =
  string | number | bigint | boolean | null | readonly Printed[] | { readonly [key: string]: Printed };

/** Trade columns that are longs in the tables, and times to their readers. */
const TIMES_AS_LONGS = new Set(['timestamp', 'ingestion_timestamp']);

export function printRow(
  row: Readonly<Record<string, Value>>,
  fields: readonly Field[],
): Record<string, Printed> {
  const printed: Record<string, Printed> = {};
  for (const { name, type } of fields) {
    printed[name] = printValue(
      row[name] ?? null,
      type === 'long' && TIMES_AS_LONGS.has(name) ? 'timestamptz' : type,
    );
  }
  return printed;
}

function printValue(value: Value, type: FieldType): Printed {
  if (value === null) return null;
  if (isList(type)) return (value as readonly Value[]).map((item) => printValue(item, type.element));
  if (isDecimal(type)) return formatDecimal(value as bigint, decimalShape(type).scale);
  if (type === 'timestamptz' || type === 'timestamp') return formatTime(Number(value));
  if (type === 'date') return formatDay(Number(value));
  return type === 'binary' ? Buffer.from(value as Uint8Array).toString() : (value as Printed);
}
