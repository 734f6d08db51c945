import type { Table, Warehouse } from '@tickberg/iceberg';
import {
  creationOf,
  didYouMean,
  exchangeOfTable,
  GOLD_TABLE,
  SHARED_TABLES,
  signalTableNamed,
  TickbergError,
  type TableDeclaration,
} from '@tickberg/schema';
import { FORMAT_PROPERTIES, refuseNewerFormat } from './format-version';
import { commitStep } from './step';

export const SIGNALS_NAMESPACE = 'crypto_pulse';

/** Our tables in a warehouse. A table's name alone says which of the two namespaces it is in. */
export class Lakehouse {
  private isPrepared = false;

  constructor(
    readonly warehouse: Warehouse,
    readonly namespace: string,
    readonly signalsNamespace: string = SIGNALS_NAMESPACE,
  ) {}

  nowMicros(): number {
    return this.warehouse.nowMs() * 1000;
  }

  namespaceOf(name: string): string {
    return signalTableNamed(name) === undefined ? this.namespace : this.signalsNamespace;
  }

  /** For writers: makes the table if it is missing. */
  async open(declaration: TableDeclaration): Promise<Table> {
    const creation = creationOf(declaration);
    const properties = { ...creation.properties, ...FORMAT_PROPERTIES };
    const name = { namespace: this.namespaceOf(declaration.name), name: declaration.name };
    return refuseNewerFormat(await this.warehouse.findOrCreate(name, { ...creation, properties }));
  }

  async find({ name }: { readonly name: string }): Promise<Table | undefined> {
    const table = await this.warehouse.find({ namespace: this.namespaceOf(name), name });
    return table && refuseNewerFormat(table);
  }

  /** For readers: they never make a table, so a mistyped folder is an error and not an empty result. */
  async existing({ name }: { readonly name: string }): Promise<Table> {
    const table = await this.find({ name });
    if (table !== undefined) return table;
    const remedy =
      signalTableNamed(name) === undefined ? 'import some trades' : 'run tickberg signals --once';
    throw new TickbergError(
      'input',
      `The warehouse has no table ${this.namespaceOf(name)}.${name}. Check --warehouse, or ${remedy} first.`,
    );
  }

  async tableNames(): Promise<string[]> {
    const names: string[] = [];
    for (const namespace of new Set([this.namespace, this.signalsNamespace])) {
      const listed = await this.warehouse.catalog.listTables(namespace);
      names.push(...listed.filter((name) => this.namespaceOf(name) === namespace));
    }
    return names;
  }

  /** The table that a user means by a bare or a qualified name. */
  async named(text: string): Promise<Table> {
    const names = await this.tableNames();
    const name = names.find((each) =>
      [each, `${this.namespaceOf(each)}.${each}`].includes(text.toLowerCase()),
    );
    if (name !== undefined) return this.existing({ name });
    await this.existing(GOLD_TABLE);
    throw new TickbergError(
      'input',
      `There is no table ${text}.${didYouMean(text, names)} The tables are ${names.join(', ')}.`,
    );
  }

  async tables(): Promise<Table[]> {
    const tables = await Promise.all((await this.tableNames()).map((name) => this.find({ name })));
    return tables.filter((table) => table !== undefined);
  }

  /** The venues that have a table of this layer: all of them, or those among `only`. */
  async exchanges(layer: 'bronze' | 'silver', only?: readonly string[]): Promise<string[]> {
    const names = await this.warehouse.catalog.listTables(this.namespace);
    const exchanges = names.flatMap((name) => exchangeOfTable(layer, name) ?? []);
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
