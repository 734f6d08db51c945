import { realpath } from 'node:fs/promises';
import { basename, dirname, join, resolve, sep } from 'node:path';
import {
  FileCatalog,
  LocalStorage,
  Warehouse,
  type BatchCache,
  type Catalog,
  type Storage,
} from '@tickberg/iceberg';
import { Lakehouse } from '@tickberg/lakehouse';
import { TickbergError } from '@tickberg/schema';
import { systemClock } from './clock';
import { observeCommits, type CommitAttempt } from './monitor/commits';
import type { Settings } from './settings/schema';

const URL_SCHEME = /^\w+:\/\//;

export interface ConnectOptions {
  readonly batches?: BatchCache;
  readonly batchCacheBytes?: number;
  readonly cachedManifestEntries?: number;
  readonly onCommit?: (attempt: CommitAttempt) => void;
}

interface Services {
  readonly catalog: Catalog;
  readonly storage: Storage;
}

const nowMs = (): number => systemClock.nowMs();

/** The lakehouse that the settings name. Nothing is read or made yet. */
export async function connect(settings: Settings, options: ConnectOptions = {}): Promise<Lakehouse> {
  if (settings.catalog.type === 'glue')
    throw new TickbergError('usage', 'This version has no Glue catalog. Set catalog.type to file or rest.');
  const services = await (settings.catalog.type === 'rest' ? deployed(settings) : embedded(settings));
  const { onCommit, ...tuning } = options;
  if (onCommit !== undefined) observeCommits(services.catalog, onCommit);
  return new Lakehouse(
    new Warehouse({ ...services, nowMs, ...tuning }),
    settings.namespace,
    settings.signals.namespace,
  );
}

async function embedded({ warehouse, catalog }: Settings): Promise<Services> {
  if (URL_SCHEME.test(warehouse) || catalog.uri !== undefined) {
    throw new TickbergError(
      'usage',
      'A warehouse on S3, or a catalog.uri, needs catalog.type rest. The file catalog works in a local folder.',
    );
  }
  const root = (await realFolder(resolve(warehouse))).replaceAll(sep, '/');
  return { catalog: new FileCatalog(root, nowMs), storage: new LocalStorage() };
}

async function deployed({ warehouse, catalog, s3 }: Settings): Promise<Services> {
  const { uri, token, credential, scope, token_url: tokenUrl } = catalog;
  if (uri === undefined)
    throw new TickbergError('usage', 'catalog.type is rest, so catalog.uri must give its address.');
  const [{ RestCatalog }, { S3Storage }] = await Promise.all([
    import('@tickberg/iceberg/rest'),
    import('@tickberg/iceberg/s3'),
  ]);
  // Without an `s3://` prefix, the catalog says where tables go.
  const location = URL_SCHEME.test(warehouse) ? warehouse : undefined;
  return {
    catalog: new RestCatalog({
      uri,
      warehouse: catalog.warehouse,
      location,
      token,
      credential,
      scope,
      tokenUrl,
      nowMs,
    }),
    storage: new S3Storage({ endpoint: s3.endpoint, pathStyle: s3.path_style, region: s3.region }),
  };
}

/** Follows links, even above a folder that is yet to be made, so that another way there is not taken for a move. */
async function realFolder(path: string): Promise<string> {
  return realpath(path).catch(async () =>
    dirname(path) === path ? path : join(await realFolder(dirname(path)), basename(path)),
  );
}
