import { canonicalPath } from '@tickberg/iceberg';
import type { Settings } from '@tickberg/runtime';
import {
  bronzeTable,
  fieldsOf,
  REPROCESSED_TABLE,
  SHARED_TABLES,
  SIGNAL_TABLES,
  silverTable,
  type TableDeclaration,
} from '@tickberg/schema';
import { DIALECTS, type Dialect, type DialectName } from './dialects';

/** A script that makes both namespaces and every table, as declared. It asks no catalog. */
export function ddlOf(name: DialectName, settings: Settings, exchange: string | undefined): string {
  const dialect: Dialect = DIALECTS[name];
  const given = canonicalPath(settings.warehouse);
  const warehouse = given.startsWith('s3://') ? given : dialect.exampleWarehouse;
  const venues = exchange === undefined ? venuesOf(settings) : [exchange];
  const namespaces: [string, readonly TableDeclaration[]][] = [
    [settings.namespace, [...venues.map(bronzeTable), ...venues.map(silverTable), ...SHARED_TABLES]],
    [settings.signals.namespace, [...SIGNAL_TABLES, REPROCESSED_TABLE]],
  ];
  const statements = namespaces.flatMap(([namespace, tables]) => [
    `CREATE SCHEMA IF NOT EXISTS ${dialect.quote(namespace)}`,
    ...tables.map((table) => createTable(dialect, namespace, table, warehouse)),
  ]);
  return statements.map((statement) => `${statement};\n`).join('\n');
}

function venuesOf({ exchanges }: Settings): string[] {
  const configured = Object.entries(exchanges).flatMap(([key, { symbols }]) =>
    symbols.length > 0 ? key : [],
  );
  return configured.length > 0 ? configured : Object.keys(exchanges);
}

/** With its default partition spec, since no dialect can declare a second. */
function createTable(
  { quote, columnType, clauses }: Dialect,
  namespace: string,
  { name, columns, partitioning }: TableDeclaration,
  warehouse: string | undefined,
): string {
  const partitions = partitioning[0].map((each) =>
    typeof each === 'string' ? quote(each) : `${each.by}(${quote(each.column)})`,
  );
  return [
    `CREATE TABLE IF NOT EXISTS ${quote(namespace)}.${quote(name)} (`,
    fieldsOf(columns)
      .map((field) => `  ${quote(field.name)} ${columnType(field)}`)
      .join(',\n'),
    ')',
    ...clauses({ partitions, location: warehouse && `${warehouse}/${namespace}/${name}` }),
  ].join('\n');
}
