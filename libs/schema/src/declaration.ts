import { FIRST_PARTITION_FIELD_ID, type Field, type TableCreation } from '@tickberg/iceberg';

type ScalarType =
  'boolean' | 'int' | 'long' | 'date' | 'timestamptz' | 'string' | 'binary' | `decimal(${number}, ${number})`;

/** A type, with `?` after it when the column may be null. */
export type ColumnType = ScalarType | `${ScalarType}?` | 'list<string>';
export type Columns = Readonly<Record<string, ColumnType>>;

/** A column as it is, or a period of a date or time column. */
type PartitionBy<Name> = Name | { readonly column: Name; readonly by: 'day' | 'month' | 'year' };

/** The one declaration of a table, from which its Iceberg schema and its row type come. */
export interface TableDeclaration<Declared extends Columns = Columns> {
  readonly name: string;
  readonly columns: Declared;
  /** One for each partition spec; the first is the default. */
  readonly partitioning: readonly (readonly PartitionBy<string>[])[];
}

type ValueOf<Type> = Type extends `${infer Inner}?`
  ? ValueOf<Inner> | null
  : Type extends `decimal${string}`
    ? bigint
    : Type extends 'string'
      ? string
      : Type extends 'binary'
        ? Uint8Array
        : Type extends 'list<string>'
          ? readonly string[]
          : Type extends 'boolean'
            ? boolean
            : number;

/** A row as an object: decimals unscaled, dates in days and times in microseconds. */
export type RowOf<Declared extends Columns> = { readonly [Name in keyof Declared]: ValueOf<Declared[Name]> };

export function declareTable<Declared extends Columns>(
  name: string,
  columns: Declared,
  ...partitioning: PartitionBy<keyof Declared & string>[][]
): TableDeclaration<Declared> {
  return { name, columns, partitioning };
}

/** Ids go to the columns in order, then to list elements, as catalogs assign them. */
export function fieldsOf(columns: Columns): Field[] {
  let lastId = Object.keys(columns).length;
  return Object.entries(columns).map(([name, declared], index) => ({
    id: index + 1,
    name,
    required: !declared.endsWith('?'),
    type:
      declared === 'list<string>'
        ? { type: 'list', 'element-id': ++lastId, element: 'string', 'element-required': true }
        : (declared.replace('?', '') as ScalarType),
  }));
}

export function creationOf({ columns, partitioning }: TableDeclaration): TableCreation {
  const names = Object.keys(columns);
  const fieldIds = new Map<string, number>();
  const specs = partitioning.map((partitionBy, specId) => ({
    'spec-id': specId,
    fields: partitionBy.map((each) => {
      const [column, transform] = typeof each === 'string' ? [each, 'identity'] : [each.column, each.by];
      return partitionField(names.indexOf(column) + 1, column, transform, fieldIds);
    }),
  }));
  return {
    schema: { type: 'struct', 'schema-id': 0, fields: fieldsOf(columns) },
    specs,
    properties: { 'write.format.default': 'parquet', 'write.parquet.compression-codec': 'zstd' },
  };
}

function partitionField(
  sourceId: number,
  column: string,
  transform: string,
  fieldIds: Map<string, number>,
): TableCreation['specs'][number]['fields'][number] {
  const name = transform === 'identity' ? column : `${column}_${transform}`;
  // A field keeps its id in every spec that has it.
  const fieldId = fieldIds.get(name) ?? FIRST_PARTITION_FIELD_ID + fieldIds.size;
  fieldIds.set(name, fieldId);
  return { 'source-id': sourceId, 'field-id': fieldId, name, transform };
}
