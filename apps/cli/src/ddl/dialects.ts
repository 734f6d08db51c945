import { hiveType, isList, type Field, type FieldType } from '@tickberg/iceberg';
import { sqlIdentifier, sqlText } from '@tickberg/schema';

/** Where a table is and how it is laid out. Each partition is a column or a function of one, in the dialect's quotes. */
interface Layout {
  readonly partitions: readonly string[];
  readonly location: string | undefined;
}

export interface Dialect {
  readonly quote: (name: string) => string;
  readonly columnType: (field: Field) => string;
  /** What follows the columns. */
  readonly clauses: (layout: Layout) => string[];
  /** For an engine that cannot choose a table's place itself, when the warehouse is not on S3. */
  readonly exampleWarehouse?: string;
}

const TRINO_TYPES: Readonly<Partial<Record<string, string>>> = {
  int: 'integer',
  long: 'bigint',
  string: 'varchar',
  binary: 'varbinary',
  timestamptz: 'timestamp(6) with time zone',
};

const backticked = (name: string): string => `\`${name.replaceAll('`', '``')}\``;
/** Hive's grammar, which Athena's DDL and Spark share, escapes with a backslash. */
const hiveText = (text: string): string => `'${text.replace(/['\\]/g, '\\$&')}'`;
const nullability = ({ required }: Field): string => (required ? ' NOT NULL' : '');

function trinoType(type: FieldType): string {
  return isList(type) ? `array(${trinoType(type.element)})` : (TRINO_TYPES[type] ?? type);
}

function hiveLayout({ partitions, location }: Layout): string[] {
  return [
    `PARTITIONED BY (${partitions.join(', ')})`,
    ...(location === undefined ? [] : [`LOCATION ${hiveText(location)}`]),
  ];
}

export const DIALECTS = {
  // Its DDL has no NOT NULL, and no time with a zone.
  athena: {
    quote: backticked,
    columnType: ({ type }) => hiveType(type),
    clauses: (layout) => [
      ...hiveLayout(layout),
      "TBLPROPERTIES ('table_type' = 'ICEBERG', 'format' = 'parquet', 'write_compression' = 'zstd')",
    ],
    exampleWarehouse: 's3://your-bucket',
  },
  trino: {
    quote: sqlIdentifier,
    columnType: (field) => trinoType(field.type) + nullability(field),
    clauses: ({ partitions, location }) => {
      const properties = [
        "format = 'PARQUET'",
        'format_version = 2',
        `partitioning = ARRAY[${partitions.map(sqlText).join(', ')}]`,
        ...(location === undefined ? [] : [`location = ${sqlText(location)}`]),
      ];
      return [`WITH (${properties.join(', ')})`];
    },
  },
  spark: {
    quote: backticked,
    columnType: (field) => hiveType(field.type) + nullability(field),
    clauses: (layout) => [
      'USING iceberg',
      ...hiveLayout(layout),
      "TBLPROPERTIES ('format-version' = '2', 'write.parquet.compression-codec' = 'zstd')",
    ],
  },
} as const satisfies Record<string, Dialect>;

export type DialectName = keyof typeof DIALECTS;
