import { isIcebergError } from '../error';
import type { Properties } from '../spec/metadata';
import type { PrimitiveType } from '../spec/schema';
import type { TableRequirement, TableUpdate } from '../spec/update';
import { Table } from '../table';

const MAX_CONFLICTS = 20;

export interface NewColumn {
  readonly name: string;
  readonly type: PrimitiveType;
  /** Set in the same commit. It is given the column's field id. */
  readonly properties?: (id: number) => Properties;
}

/** Adds an optional column, and touches no file. Gives undefined if the table has a column of that name. */
export async function addColumn(
  base: Table,
  { name, type, properties }: NewColumn,
): Promise<Table | undefined> {
  for (let table = base, conflicts = 0; ; table = await table.reload()) {
    const { metadata, warehouse, wholeSchema: current } = table;
    // Other engines take no account of case.
    if (current.fields.some((field) => field.name.toLowerCase() === name.toLowerCase())) return undefined;
    const id = metadata['last-column-id'] + 1;
    const schema = {
      ...current,
      'schema-id': Math.max(...metadata.schemas.map((each) => each['schema-id'])) + 1,
      fields: [...current.fields, { id, name, required: false, type }],
    };
    const requirements: TableRequirement[] = [
      { type: 'assert-table-uuid', uuid: metadata['table-uuid'] },
      { type: 'assert-current-schema-id', 'current-schema-id': metadata['current-schema-id'] },
      { type: 'assert-last-assigned-field-id', 'last-assigned-field-id': metadata['last-column-id'] },
    ];
    const updates: TableUpdate[] = [
      { action: 'add-schema', schema, 'last-column-id': id },
      { action: 'set-current-schema', 'schema-id': -1 },
    ];
    if (properties !== undefined) updates.push({ action: 'set-properties', updates: properties(id) });
    try {
      return new Table(
        warehouse,
        table.name,
        await warehouse.catalog.commitTable(table.name, requirements, updates),
      );
    } catch (error) {
      if (!isIcebergError(error, 'conflict') || ++conflicts === MAX_CONFLICTS) throw error;
    }
  }
}
