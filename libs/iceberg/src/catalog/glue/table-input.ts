import type { Column, Table as GlueTable, TableInput } from '@aws-sdk/client-glue';
import type { TableMetadata } from '../../spec/metadata';
import { hiveType } from '../hive-type';

/** Undefined for a table that is not Iceberg's. */
export function metadataPathOf({ Parameters: parameters }: GlueTable): string | undefined {
  return parameters?.table_type?.toUpperCase() === 'ICEBERG' ? parameters.metadata_location : undefined;
}

/** A table's entry, as Iceberg's own Glue catalog writes it. An update replaces it whole, so others' notes are carried. */
export function tableInput(name: string, metadata: TableMetadata, path: string, old?: GlueTable): TableInput {
  const previous = old && metadataPathOf(old);
  return {
    Name: name,
    Description: old?.Description,
    Owner: old?.Owner,
    TableType: 'EXTERNAL_TABLE',
    Parameters: {
      ...old?.Parameters,
      table_type: 'ICEBERG',
      metadata_location: path,
      ...(previous !== undefined && { previous_metadata_location: previous }),
    },
    // Athena wants the list, and finds Iceberg's partitions in the metadata.
    PartitionKeys: [],
    StorageDescriptor: {
      Location: metadata.location,
      Columns: columnsOf(metadata, old?.StorageDescriptor?.Columns ?? []),
    },
  };
}

function columnsOf(metadata: TableMetadata, old: readonly Column[]): Column[] {
  const schema = metadata.schemas.find((each) => each['schema-id'] === metadata['current-schema-id']);
  return (schema?.fields ?? []).map(({ id, name, type, required, doc }) => ({
    Name: name,
    Type: hiveType(type),
    Comment: doc ?? old.find(({ Name }) => Name === name)?.Comment,
    Parameters: {
      'iceberg.field.id': String(id),
      'iceberg.field.optional': String(!required),
      'iceberg.field.current': 'true',
    },
  }));
}
