import type { Table, Warehouse } from '@tickberg/iceberg';
import {
  creationOf,
  exchangeOfTable,
  SHARED_TABLES,
  TickbergError,
  type TableDeclaration,
} from '@tickberg/schema';
import { FORMAT_PROPERTIES, refuseNewerFormat } from './format-version';
import { commitStep } from './step';

/** Our tables in one namespace of a warehouse. */
export class Lakehouse {
  private isPrepared = false;

  constructor(
    readonly warehouse: Warehouse,
    readonly namespace: string,
  ) {}

  nowMicros(): number {
    return this.warehouse.nowMs() * 1000;
  }

  /** For writers: makes the table if it is missing. */
  async open(declaration: TableDeclaration): Promise<Table> {
    const creation = creationOf(declaration);
    const properties = { ...creation.properties, ...FORMAT_PROPERTIES };
    const name = { namespace: this.namespace, name: declaration.name };
    return refuseNewerFormat(await this.warehouse.findOrCreate(name, { ...creation, properties }));
  }

  async find({ name }: { readonly name: string }): Promise<Table | undefined> {
    const table = await this.warehouse.find({ namespace: this.namespace, name });
    return table && refuseNewerFormat(table);
  }

  /** For readers: they never make a table, so a mistyped folder is an error and not an empty result. */
  async existing({ name }: { readonly name: string }): Promise<Table> {
    const table = await this.find({ name });
    if (table !== undefined) return table;
    throw new TickbergError(
      'input',
      `The warehouse has no table ${this.namespace}.${name}. Check --warehouse, or import some trades first.`,
    );
  }

  tableNames(): Promise<string[]> {
    return this.warehouse.catalog.listTables(this.namespace);
  }

  async tables(): Promise<Table[]> {
    const tables = await Promise.all((await this.tableNames()).map((name) => this.find({ name })));
    return tables.filter((table) => table !== undefined);
  }

  /** The venues that have a table of this layer: all of them, or those among `only`. */
  async exchanges(layer: 'bronze' | 'silver', only?: readonly string[]): Promise<string[]> {
    const exchanges = (await this.tableNames()).flatMap((name) => exchangeOfTable(layer, name) ?? []);
    return exchanges.filter((exchange) => only?.includes(exchange) ?? true);
  }

  /**
   * Call it before writing. It makes the shared tables, and in a warehouse that was copied or moved it
   * points every table at its own files, which other engines need.
   */
  async prepare(): Promise<void> {
    if (this.isPrepared) return;
    await Promise.all(SHARED_TABLES.map((declaration) => this.open(declaration)));
    for (const table of await this.tables()) if (table.isRelocated) await commitStep(table, {});
    this.isPrepared = true;
  }
}
