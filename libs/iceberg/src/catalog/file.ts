import { randomUUID } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { link, rename, unlink, writeFile } from 'node:fs/promises';
import { setImmediate } from 'node:timers/promises';
import { IcebergError } from '../error';
import { stringifyExactJson } from '../spec/json';
import { newTableMetadata, type TableCreation, type TableMetadata } from '../spec/metadata';
import type { TableRequirement, TableUpdate } from '../spec/update';
import { errorCode, fileError, syncFolder, unlessGone, writeSynced } from '../storage/disk';
import type { Catalog, CatalogEntry, TableName } from './catalog';
import { KEPT_VERSIONS, logAfter, parseMetadata, updated } from './versions';

interface Version {
  readonly number: number;
  readonly bytes: Buffer;
  readonly metadata: TableMetadata;
}

/**
 * Tables in folders, as Iceberg's Hadoop catalog lays them out. It reads on this thread, after letting other work
 * have a turn: a short listing and one small file take less time than the trips to the thread pool would.
 */
export class FileCatalog implements Catalog {
  private readonly lastRead = new Map<string, Version>();

  /** `root` is an absolute path. */
  constructor(
    private readonly root: string,
    private readonly nowMs: () => number,
  ) {}

  async listTables(namespace: string): Promise<string[]> {
    await setImmediate();
    const names = listFolder(`${this.root}/${namespace}`).sort();
    return names.filter((name) => versionsIn(this.locationOf({ namespace, name })).length > 0);
  }

  async loadTable(table: TableName): Promise<CatalogEntry | undefined> {
    const location = this.locationOf(table);
    const version = await this.newest(location);
    return version && { metadata: version.metadata, location };
  }

  async createTable(table: TableName, creation: TableCreation): Promise<CatalogEntry> {
    const location = this.locationOf(table);
    if (versionsIn(location).length > 0) throw new IcebergError('conflict', `${table.name} already exists.`);
    return this.publish(location, 1, newTableMetadata(creation, location, this.nowMs()));
  }

  async commitTable(
    table: TableName,
    requirements: readonly TableRequirement[],
    updates: readonly TableUpdate[],
  ): Promise<CatalogEntry> {
    const location = this.locationOf(table);
    const base = await this.newest(location);
    if (base === undefined) throw new IcebergError('not-found', `The table ${table.name} is gone.`);
    const log = logAfter(base.metadata, versionPath(location, base.number));
    const metadata = {
      ...updated(table, base.metadata, requirements, updates),
      // After a copy the log names the original's files, which another engine might then delete.
      'metadata-log': base.metadata.location === location ? log : log.slice(-1),
    };
    return this.publish(location, base.number + 1, metadata);
  }

  private locationOf({ namespace, name }: TableName): string {
    return `${this.root}/${namespace}/${name}`;
  }

  /** The listing decides which version is newest: `version-hint.text` is only a hint, for other readers. */
  private async newest(location: string): Promise<Version | undefined> {
    await setImmediate();
    const number = versionsIn(location).at(-1);
    if (number === undefined) return undefined;
    const path = versionPath(location, number);
    let bytes: Buffer;
    try {
      bytes = readFileSync(path);
    } catch (error) {
      const isSuperseded = errorCode(error) === 'ENOENT' && versionsIn(location).at(-1) !== number;
      if (isSuperseded) return this.newest(location);
      throw fileError('read', path, error);
    }
    const known = this.lastRead.get(location);
    const version = {
      number,
      bytes,
      metadata: known?.bytes.equals(bytes) ? known.metadata : parseMetadata(bytes, path),
    };
    this.lastRead.set(location, version);
    return version;
  }

  /** The commit is the link, which fails if the name exists and never shows a half-written file. */
  private async publish(location: string, number: number, metadata: TableMetadata): Promise<CatalogEntry> {
    const folder = `${location}/metadata`;
    const path = versionPath(location, number);
    const draft = `${folder}/${randomUUID()}.tmp`;
    const bytes = Buffer.from(stringifyExactJson(metadata));
    try {
      await writeSynced(draft, bytes);
      await link(draft, path);
    } catch (error) {
      if (errorCode(error) === 'EEXIST')
        throw new IcebergError('conflict', `Another writer made ${path}.`, error);
      throw fileError('write', path, error);
    } finally {
      await unlink(draft).catch(() => undefined);
    }
    const newest = await settle(location, number).catch((error: unknown) => {
      throw new IcebergError('commit-unknown', fileError('finish', path, error).message, error);
    });
    if (number <= newest - KEPT_VERSIONS) {
      // A writer that stalled can link a name that was used and deleted long ago.
      throw new IcebergError('commit-unknown', `${path} was superseded while it was being written.`);
    }
    this.lastRead.set(location, { number, bytes, metadata });
    return { metadata, location };
  }
}

/** Makes a linked version durable, deletes old ones and writes the hint. Gives the newest version. */
async function settle(location: string, linked: number): Promise<number> {
  const folder = `${location}/metadata`;
  await syncFolder(folder);
  const versions = versionsIn(location);
  const newest = versions.at(-1) ?? linked;
  const old = versions.filter((version) => version <= newest - KEPT_VERSIONS);
  await Promise.all([deleteVersions(location, old), writeHint(folder, newest)]);
  return newest;
}

async function deleteVersions(location: string, numbers: readonly number[]): Promise<void> {
  for (const number of numbers) {
    await unlink(versionPath(location, number)).catch((error: unknown) => {
      if (errorCode(error) !== 'ENOENT') throw error;
    });
  }
}

async function writeHint(folder: string, newest: number): Promise<void> {
  const draft = `${folder}/${randomUUID()}.tmp`;
  await writeFile(draft, String(newest));
  await rename(draft, `${folder}/version-hint.text`);
}

function versionPath(location: string, number: number): string {
  return `${location}/metadata/v${number}.metadata.json`;
}

function versionsIn(location: string): number[] {
  return listFolder(`${location}/metadata`)
    .flatMap((name) => /^v(\d+)\.metadata\.json$/.exec(name)?.[1] ?? [])
    .map(Number)
    .sort((a, b) => a - b);
}

function listFolder(path: string): string[] {
  try {
    return readdirSync(path);
  } catch (error) {
    return unlessGone(path)(error) ?? [];
  }
}
