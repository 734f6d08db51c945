import type { CommitTableRequest, IcebergRestCatalog, ListTablesOptions } from 'iceberg-js';
import { isIcebergError } from '../../error';
import { toTableMetadata, type TableCreation } from '../../spec/metadata';
import type { TableRequirement, TableUpdate } from '../../spec/update';
import { withoutEndSlash } from '../../storage/path';
import type { Catalog, CatalogEntry, TableName } from '../catalog';
import { connectClient, ownErrors } from './client';
import { createWithSpecs } from './create';
import { marked, unmarked } from './longs';
import type { RestOptions } from './options';
import { Transport } from './transport';

const PAGE_SIZE = 100;

/** Tables in a catalog that speaks Iceberg's REST protocol. Nothing is asked of it until the first call. */
export class RestCatalog implements Catalog {
  private readonly transport: Transport;
  /** The catalog is asked at every load, but a reply that has not changed is not parsed again. */
  private readonly lastLoaded = new Map<string, { tag: string | undefined; entry: CatalogEntry }>();
  private client: Promise<IcebergRestCatalog> | undefined;

  constructor(private readonly options: RestOptions) {
    this.transport = new Transport(options);
  }

  async listTables(namespace: string): Promise<string[]> {
    const names: string[] = [];
    // An empty token asks for the first page.
    let pageToken: string | undefined = '';
    do {
      const options: ListTablesOptions = { pageToken, pageSize: PAGE_SIZE };
      const page = await this.find((client) => client.listTables({ namespace: [namespace] }, options));
      names.push(...(page?.identifiers.map(({ name }) => name) ?? []));
      pageToken = page?.nextPageToken;
    } while (pageToken);
    return names.sort();
  }

  async loadTable(table: TableName): Promise<CatalogEntry | undefined> {
    const key = `${table.namespace}.${table.name}`;
    const known = this.lastLoaded.get(key);
    const result = await this.find((client) =>
      client.loadTableResult({ namespace: [table.namespace], name: table.name }, { ifNoneMatch: known?.tag }),
    );
    if (result === null) return known?.entry;
    if (result?.metadata === undefined) return undefined;
    const entry = entryOf(table, result.metadata);
    this.lastLoaded.set(key, { tag: result.etag ?? undefined, entry });
    return entry;
  }

  async createTable(table: TableName, creation: TableCreation): Promise<CatalogEntry> {
    await this.ensureNamespace(table.namespace);
    return entryOf(
      table,
      await this.call((client) => createWithSpecs(client, table, creation, this.options.location)),
    );
  }

  async commitTable(
    table: TableName,
    requirements: readonly TableRequirement[],
    updates: readonly TableUpdate[],
  ): Promise<CatalogEntry> {
    const request = marked({ requirements, updates: updates.flatMap(oneRemovalEach) }) as CommitTableRequest;
    const { metadata } = await this.call((client) =>
      client.commitTable({ namespace: [table.namespace], name: table.name }, request),
    );
    return entryOf(table, metadata);
  }

  /** It looks first, since a writer may be allowed to make tables and not namespaces. */
  private async ensureNamespace(name: string): Promise<void> {
    const id = { namespace: [name] };
    const exists = async (): Promise<boolean> =>
      (await this.find((client) => client.loadNamespaceMetadata(id))) !== undefined;
    if (await exists()) return;
    try {
      await this.call((client) => client.createNamespace(id));
    } catch (error) {
      // Losing a race is a 409 or, from a catalog on PostgreSQL, a 500.
      if (!(await exists())) throw error;
    }
  }

  private async find<Result>(
    request: (client: IcebergRestCatalog) => Promise<Result>,
  ): Promise<Result | undefined> {
    try {
      return await this.call(request);
    } catch (error) {
      if (isIcebergError(error, 'not-found')) return undefined;
      throw error;
    }
  }

  private async call<Result>(request: (client: IcebergRestCatalog) => Promise<Result>): Promise<Result> {
    this.client ??= connectClient(this.transport, this.options.warehouse).catch((error: unknown) => {
      this.client = undefined;
      throw error;
    });
    return ownErrors(request(await this.client));
  }
}

function entryOf({ namespace, name }: TableName, json: unknown): CatalogEntry {
  const metadata = toTableMetadata(unmarked(json), `${namespace}.${name}`);
  return { metadata, location: withoutEndSlash(metadata.location) };
}

/** Catalogs built on older versions of Iceberg's Java library take only one id in each removal. */
function oneRemovalEach(update: TableUpdate): TableUpdate[] {
  if (update.action !== 'remove-snapshots') return [update];
  return update['snapshot-ids'].map((id) => ({ ...update, 'snapshot-ids': [id] }));
}
