import { isList, type FieldType } from '@tickberg/iceberg';
import type { TableView } from '@tickberg/lakehouse';
import { sqlIdentifier, sqlText } from '@tickberg/schema';

/** Makes a view of the table over these local files. */
export function viewStatement({ table, ingestedByMicros }: TableView, files: readonly string[]): string {
  const { fields } = table.schema;
  const paths = files.map((path) => sqlText(path.replace(/[*?[]/g, '[$&]')));
  const noRows = `SELECT ${fields.map(({ name, type }) => `NULL::${sqlType(type)} AS ${sqlIdentifier(name)}`).join(', ')} WHERE false`;
  // By field id, as Iceberg requires. A file without a column gives its default.
  const schema = fields.map(
    ({ id, name, type }) =>
      `${id}: {name: ${sqlText(name)}, type: ${sqlText(sqlType(type))}, default_value: NULL}`,
  );
  const where =
    ingestedByMicros === undefined ? '' : ` WHERE epoch_us(gold_ingestion_timestamp) <= ${ingestedByMicros}`;
  const rows = `SELECT * FROM read_parquet([${paths.join(', ')}], schema = MAP {${schema.join(', ')}}, hive_partitioning = false)${where}`;
  return `CREATE VIEW memory.${sqlIdentifier(table.name.namespace)}.${sqlIdentifier(table.name.name)} AS ${paths.length === 0 ? noRows : rows}`;
}

function sqlType(type: FieldType): string {
  if (isList(type)) return `${sqlType(type.element)}[]`;
  const names: Partial<Record<string, string>> = { long: 'BIGINT', string: 'VARCHAR', binary: 'BLOB' };
  return names[type] ?? type.toUpperCase();
}
