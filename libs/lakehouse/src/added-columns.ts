import {
  addColumn,
  columnOf,
  constantColumn,
  dictionaryOf,
  type Batch,
  type Column,
  type FieldType,
  type PrimitiveType,
  type Table,
} from '@tickberg/iceberg';
import {
  exchangeOfTable,
  GAPS_TABLE,
  GOLD_TABLE,
  TickbergError,
  TIMEFRAMES,
  type TableDeclaration,
} from '@tickberg/schema';
import { vendorValue } from './vendor-value';

/** By field id, so that it outlives a change of the column's name. */
const VENDOR_KEY_PREFIX = 'tickberg.vendor-key.';
/** Their jobs write whole files from the declared columns alone. */
const REWRITTEN_TABLES = [GAPS_TABLE, ...TIMEFRAMES.map(({ table }) => table)];

interface VendorData {
  readonly column: ReturnType<typeof dictionaryOf>;
  /** By the column's codes. */
  readonly objects: readonly ReturnType<typeof objectIn>[];
}

/** Adds an optional column. In silver and gold, new rows fill it from the `vendor_data` key of its name, or from `vendorKey`. */
export async function addUsersColumn(
  table: Table,
  name: string,
  type: PrimitiveType,
  vendorKey?: string,
): Promise<Table> {
  const tableName = table.name.name;
  if (REWRITTEN_TABLES.some((each) => each.name === tableName))
    throw new TickbergError(
      'usage',
      `${tableName} cannot keep an added column: its job writes its rows afresh, which would lose the values. Keep them in a table of your own, and join it.`,
    );
  if (
    vendorKey !== undefined &&
    tableName !== GOLD_TABLE.name &&
    exchangeOfTable('silver', tableName) === undefined
  )
    throw new TickbergError(
      'usage',
      `${tableName} has no vendor_data to fill a column from. Only silver's and gold's trades do.`,
    );
  const properties =
    vendorKey === undefined ? undefined : (id: number) => ({ [VENDOR_KEY_PREFIX + id]: vendorKey });
  const changed = await addColumn(table, { name, type, properties });
  if (changed === undefined) throw new TickbergError('input', `${tableName} already has a column ${name}.`);
  return changed;
}

/** Trades with each column that anyone has added to their table. A value that does not fit its type is null. */
export function withAddedColumns(
  table: Table,
  { columns: declared }: TableDeclaration,
  trades: Batch,
): Batch {
  const added = table.schema.fields.filter(({ name }) => !Object.hasOwn(declared, name));
  if (added.length === 0) return trades;
  const { length } = trades;
  const source = trades.columns.vendor_data as Column | undefined;
  const vendorData = source && vendorDataIn(source);
  const columns = { ...trades.columns };
  for (const { id, name, type } of added) {
    const key = table.property(VENDOR_KEY_PREFIX + id) ?? name;
    columns[name] =
      vendorData === undefined ? constantColumn(type, null, length) : columnFrom(vendorData, key, type);
  }
  return { length, columns };
}

/** Each distinct text is parsed once. Undefined when no row has any. */
function vendorDataIn(source: Column): VendorData | undefined {
  const column = dictionaryOf(source);
  const objects = column.values.map(objectIn);
  return objects.some((fields) => fields !== null) ? { column, objects } : undefined;
}

function columnFrom({ column: { codes, nulls }, objects }: VendorData, key: string, type: FieldType): Column {
  const byCode = objects.map((fields) => vendorValue(fields?.[key], type));
  return columnOf(
    type,
    Array.from(codes, (code, row) => (nulls?.[row] === 1 ? null : byCode[code])),
  );
}

function objectIn(text: string): Readonly<Record<string, unknown>> | null {
  try {
    return text === '' ? null : (JSON.parse(text) as Record<string, unknown> | null);
  } catch {
    return null;
  }
}
