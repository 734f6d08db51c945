import {
  CreateDatabaseCommand,
  CreateTableCommand,
  GetDatabaseCommand,
  GetTableCommand,
  GetTablesCommand,
  GlueClient,
  UpdateTableCommand,
  type Table as GlueTable,
} from '@aws-sdk/client-glue';
import { clientConfig } from '../../aws/client-config';
import { IcebergError, isIcebergError, type IcebergErrorKind } from '../../error';
import { newTableMetadata, type TableCreation, type TableMetadata } from '../../spec/metadata';
import type { TableRequirement, TableUpdate } from '../../spec/update';
import { withoutEndSlash } from '../../storage/path';
import type { Storage } from '../../storage/storage';
import type { Catalog, CatalogEntry, TableName } from '../catalog';
import { logAfter, updated } from '../versions';
import { glueError, type GlueResource } from './errors';
import { readMetadata, writeMetadata } from './metadata-file';
import { metadataPathOf, tableInput } from './table-input';

export interface GlueOptions {
  readonly storage: Storage;
  /** New tables go in `<location>/<namespace>/<name>`. Without it, they go where their database says. */
  readonly location?: string | undefined;
  readonly nowMs: () => number;
}

interface Version {
  readonly path: string;
  readonly metadata: TableMetadata;
}

/**
 * Tables in the AWS Glue Data Catalog, which holds only the path of each table's metadata file. Nothing is deleted
 * here, since a commit that seems to have failed may have landed: housekeeping sweeps old and unused versions.
 */
export class GlueCatalog implements Catalog {
  private readonly client = new GlueClient(clientConfig());
  private readonly lastSeen = new Map<string, Version>();

  constructor(private readonly options: GlueOptions) {}

  async listTables(namespace: string): Promise<string[]> {
    const tables: GlueTable[] = [];
    let token: string | undefined;
    do {
      const request = this.client.send(new GetTablesCommand({ DatabaseName: namespace, NextToken: token }));
      const page = await explained('GetTables', { namespace }, request).catch(unless('not-found'));
      tables.push(...(page?.TableList ?? []));
      token = page?.NextToken;
    } while (token);
    return tables.flatMap((table) => (metadataPathOf(table) === undefined ? [] : (table.Name ?? []))).sort();
  }

  async loadTable(table: TableName): Promise<CatalogEntry | undefined> {
    const current = await this.current(table);
    return current && entryOf(current.metadata);
  }

  async createTable(table: TableName, creation: TableCreation): Promise<CatalogEntry> {
    const { storage, nowMs } = this.options;
    const folder = await this.ensureDatabase(table.namespace);
    const metadata = newTableMetadata(creation, `${folder}/${table.name}`, nowMs());
    const path = await writeMetadata(storage, metadata);
    const command = new CreateTableCommand({
      DatabaseName: table.namespace,
      TableInput: tableInput(table.name, metadata, path),
    });
    await explained('CreateTable', table, this.client.send(command));
    return entryOf(this.remember(table, { path, metadata }));
  }

  async commitTable(
    table: TableName,
    requirements: readonly TableRequirement[],
    updates: readonly TableUpdate[],
  ): Promise<CatalogEntry> {
    const base = await this.current(table);
    if (base === undefined) throw new IcebergError('not-found', `The table ${table.name} is gone.`);
    if (base.stored.VersionId === undefined)
      throw new IcebergError('unsupported', `Glue gives ${table.name} no VersionId to guard a commit with.`);
    const metadata = {
      ...updated(table, base.metadata, requirements, updates),
      'metadata-log': logAfter(base.metadata, base.path),
    };
    const path = await writeMetadata(this.options.storage, metadata, base.path);
    const command = new UpdateTableCommand({
      DatabaseName: table.namespace,
      TableInput: tableInput(table.name, metadata, path, base.stored),
      VersionId: base.stored.VersionId,
      // Glue would keep a version for each commit, until the account's quota of them is used up.
      SkipArchive: true,
    });
    await explained('UpdateTable', table, this.client.send(command));
    return entryOf(this.remember(table, { path, metadata }));
  }

  private async current(table: TableName): Promise<(Version & { stored: GlueTable }) | undefined> {
    const request = this.client.send(
      new GetTableCommand({ DatabaseName: table.namespace, Name: table.name }),
    );
    const stored = (await explained('GetTable', table, request).catch(unless('not-found')))?.Table;
    if (stored === undefined) return undefined;
    const path = metadataPathOf(stored);
    if (path === undefined) {
      throw new IcebergError(
        'unsupported',
        `The Glue table ${keyOf(table)} is not an Iceberg table. Drop it, or choose another namespace.`,
      );
    }
    const known = this.lastSeen.get(keyOf(table));
    const metadata = known?.path === path ? known.metadata : await readMetadata(this.options.storage, path);
    return { stored, path, metadata: this.remember(table, { path, metadata }) };
  }

  private remember(table: TableName, version: Version): TableMetadata {
    this.lastSeen.set(keyOf(table), version);
    return version.metadata;
  }

  /** Gives the folder for its tables. It looks first, since a writer may be allowed to make tables and not databases. */
  private async ensureDatabase(namespace: string): Promise<string> {
    const { location } = this.options;
    const request = this.client.send(new GetDatabaseCommand({ Name: namespace }));
    const found = await explained('GetDatabase', { namespace }, request).catch(unless('not-found'));
    const folder =
      location === undefined ? found?.Database?.LocationUri : `${withoutEndSlash(location)}/${namespace}`;
    if (!folder) {
      throw new IcebergError(
        'unsupported',
        `Nothing says where the tables of the Glue database ${namespace} go. Set warehouse to an s3:// prefix.`,
      );
    }
    if (found === undefined) {
      const command = new CreateDatabaseCommand({ DatabaseInput: { Name: namespace, LocationUri: folder } });
      await explained('CreateDatabase', { namespace }, this.client.send(command)).catch(unless('conflict'));
    }
    return withoutEndSlash(folder);
  }
}

function explained<Reply>(action: string, resource: GlueResource, request: Promise<Reply>): Promise<Reply> {
  return request.catch((error: unknown) => {
    throw glueError(action, resource, error);
  });
}

function unless(kind: IcebergErrorKind): (error: unknown) => undefined {
  return (error) => {
    if (!isIcebergError(error, kind)) throw error;
  };
}

function keyOf({ namespace, name }: TableName): string {
  return `${namespace}.${name}`;
}

function entryOf(metadata: TableMetadata): CatalogEntry {
  return { metadata, location: withoutEndSlash(metadata.location) };
}
