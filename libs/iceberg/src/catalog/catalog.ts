import type { TableCreation, TableMetadata } from '../spec/metadata';
import type { TableRequirement, TableUpdate } from '../spec/update';

export interface TableName {
  readonly namespace: string;
  readonly name: string;
}

export interface CatalogEntry {
  readonly metadata: TableMetadata;
  /** Where the table is now. It differs from `metadata.location` after a copy or a move. */
  readonly location: string;
}

export interface Catalog {
  listTables(namespace: string): Promise<string[]>;
  loadTable(table: TableName): Promise<CatalogEntry | undefined>;
  /** Makes the namespace if needed. Fails with the kind `conflict` when the table exists. */
  createTable(table: TableName, creation: TableCreation): Promise<CatalogEntry>;
  /** Fails with the kind `conflict` when a requirement does not hold. After any other failure it may have landed. */
  commitTable(
    table: TableName,
    requirements: readonly TableRequirement[],
    updates: readonly TableUpdate[],
  ): Promise<CatalogEntry>;
}
