import { IcebergError } from '../error';
import { newTableMetadata, type TableCreation, type TableMetadata } from '../spec/metadata';
import type { TableRequirement, TableUpdate } from '../spec/update';
import type { Catalog, CatalogEntry, TableName } from './catalog';
import { updated } from './versions';

/** For simulations. */
export class MemoryCatalog implements Catalog {
  private readonly tables = new Map<string, CatalogEntry>();

  constructor(
    private readonly root: string,
    private readonly nowMs: () => number,
    private readonly uuid: () => string,
  ) {}

  listTables(namespace: string): Promise<string[]> {
    const folder = this.locationOf({ namespace, name: '' });
    const locations = [...this.tables.keys()].filter((location) => location.startsWith(folder));
    return Promise.resolve(locations.map((location) => location.slice(folder.length)).sort());
  }

  loadTable(table: TableName): Promise<CatalogEntry | undefined> {
    return Promise.resolve(this.tables.get(this.locationOf(table)));
  }

  createTable(table: TableName, creation: TableCreation): Promise<CatalogEntry> {
    return this.change(table, (known, location) => {
      if (known !== undefined) throw new IcebergError('conflict', `${table.name} already exists.`);
      return { ...newTableMetadata(creation, location, this.nowMs()), 'table-uuid': this.uuid() };
    });
  }

  commitTable(
    table: TableName,
    requirements: readonly TableRequirement[],
    updates: readonly TableUpdate[],
  ): Promise<CatalogEntry> {
    return this.change(table, (known) => {
      if (known === undefined) throw new IcebergError('not-found', `The table ${table.name} is gone.`);
      return updated(table, known, requirements, updates);
    });
  }

  private change(
    table: TableName,
    next: (known: TableMetadata | undefined, location: string) => TableMetadata,
  ): Promise<CatalogEntry> {
    const location = this.locationOf(table);
    return new Promise((resolve) => {
      const entry = { metadata: next(this.tables.get(location)?.metadata, location), location };
      this.tables.set(location, entry);
      resolve(entry);
    });
  }

  private locationOf({ namespace, name }: TableName): string {
    return `${this.root}/${namespace}/${name}`;
  }
}
