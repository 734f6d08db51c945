import { isList, planFiles, type FieldType, type Table } from '@tickberg/iceberg';

/** Makes a view of the table as it is now. */
export async function viewStatements(table: Table): Promise<string[]> {
  const { fields } = table.schema;
  const paths = (await planFiles(table)).map(({ file }) => literal(file.file_path.replace(/[*?[]/g, '[$&]')));
  const noRows = `SELECT ${fields.map(({ name, type }) => `NULL::${sqlType(type)} AS ${identifier(name)}`).join(', ')} WHERE false`;
  // By field id, as Iceberg requires. A file without a column gives its default.
  const schema = fields.map(
    ({ id, name, type }) =>
      `${id}: {name: ${literal(name)}, type: ${literal(sqlType(type))}, default_value: NULL}`,
  );
  const rows = `SELECT * FROM read_parquet([${paths.join(', ')}], schema = MAP {${schema.join(', ')}}, hive_partitioning = false)`;
  const qualified = `${identifier(table.name.namespace)}.${identifier(table.name.name)}`;
  return [
    `CREATE SCHEMA IF NOT EXISTS ${identifier(table.name.namespace)}`,
    `CREATE VIEW ${qualified} AS ${paths.length === 0 ? noRows : rows}`,
  ];
}

function sqlType(type: FieldType): string {
  if (isList(type)) return `${sqlType(type.element)}[]`;
  const names: Partial<Record<string, string>> = { long: 'BIGINT', string: 'VARCHAR', binary: 'BLOB' };
  return names[type] ?? type.toUpperCase();
}

export function identifier(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

function literal(text: string): string {
  return `'${text.replaceAll("'", "''")}'`;
}
