import {
  decimalShape,
  isDecimal,
  isList,
  valueReader,
  type Batch,
  type Field,
  type FieldType,
  type Value,
} from '@tickberg/iceberg';
import { formatDecimal } from './decimal';
import { formatDay, formatTime } from './time';

/** A value as users see it: decimals as exact strings, and times as ISO 8601 UTC. */
export type Printed =
  string | number | bigint | boolean | null | readonly Printed[] | { readonly [key: string]: Printed };

/** Trade columns that are longs in the tables, and times to their readers. */
const TIMES_AS_LONGS = new Set(['timestamp', 'ingestion_timestamp']);

type Printer = (value: Value) => Printed;

/** A server prints a few rows of the same fields many times a second. */
const PRINTERS = new WeakMap<Field, Printer>();

/** The type that a column has for those who read our results. */
export function shownType({ name, type }: Field): FieldType {
  return type === 'long' && TIMES_AS_LONGS.has(name) ? 'timestamptz' : type;
}

export function printRow(
  row: Readonly<Record<string, Value>>,
  fields: readonly Field[],
): Record<string, Printed> {
  return printRows([row], fields)[0];
}

export function printRows(
  rows: readonly Readonly<Record<string, Value>>[],
  fields: readonly Field[],
): Record<string, Printed>[] {
  return printed(
    rows.length,
    fields,
    ({ name }) =>
      (row) =>
        rows[row][name] ?? null,
  );
}

/** As `printRows` of the batch's rows, which are never made. */
export function printBatch({ length, columns }: Batch, fields: readonly Field[]): Record<string, Printed>[] {
  return printed(length, fields, ({ name, type }) => valueReader(columns[name], type));
}

/** A column at a time, since a value is often the one above it. */
function printed(
  length: number,
  fields: readonly Field[],
  readerOf: (field: Field) => (row: number) => Value,
): Record<string, Printed>[] {
  const printColumn = (field: Field): Printed[] => {
    const print = PRINTERS.get(field) ?? printerOf(shownType(field));
    PRINTERS.set(field, print);
    const read = readerOf(field);
    const cells = new Array<Printed>(length);
    let above: Value = null;
    let cell: Printed = null;
    for (let row = 0; row < length; row++) {
      const value = read(row);
      if (value !== above) cell = value === null ? null : print(value);
      cells[row] = cell;
      above = value;
    }
    return cells;
  };
  const columns = fields.map(printColumn);
  // Each row starts as a copy of the first, so that only the columns that vary are set one by one.
  const first = Object.fromEntries(fields.map(({ name }, index) => [name, columns[index][0]]));
  const rows = Array.from({ length }, () => ({ ...first }));
  for (const [index, { name }] of fields.entries()) {
    const cells = columns[index];
    for (let row = 1; row < length; row++) if (cells[row] !== cells[0]) rows[row][name] = cells[row];
  }
  return rows;
}

/** For a value that is not null. */
function printerOf(type: FieldType): Printer {
  if (isList(type)) {
    const print = printerOf(type.element);
    return (list) => (list as readonly Value[]).map((item) => (item === null ? null : print(item)));
  }
  if (isDecimal(type)) {
    const { scale } = decimalShape(type);
    return (value) => formatDecimal(value as bigint, scale);
  }
  if (type === 'timestamptz' || type === 'timestamp') return (value) => formatTime(Number(value));
  if (type === 'date') return (value) => formatDay(Number(value));
  if (type === 'binary') return (value) => Buffer.from(value as Uint8Array).toString();
  return (value) => value as Printed;
}
