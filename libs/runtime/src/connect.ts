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
  const services = await { file: embedded, rest: withRest, glue: withGlue }[settings.catalog.type](settings);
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
      'A warehouse on S3, or a catalog.uri, needs catalog.type rest or glue. The file catalog works in a local folder.',
    );
  }
  const root = (await realFolder(resolve(warehouse))).replaceAll(sep, '/');
  return { catalog: new FileCatalog(root, nowMs), storage: new LocalStorage() };
}

async function withRest({ warehouse, catalog, s3 }: Settings): Promise<Services> {
  const { uri, token, credential, scope, token_url: tokenUrl } = catalog;
  if (uri === undefined)
    throw new TickbergError('usage', 'catalog.type is rest, so catalog.uri must give its address.');
  const [{ RestCatalog }, storage] = await Promise.all([import('@tickberg/iceberg/rest'), s3Storage(s3)]);
  return {
    catalog: new RestCatalog({
      uri,
      warehouse: catalog.warehouse,
      location: locationOf(warehouse),
      token,
      credential,
      scope,
      tokenUrl,
      nowMs,
    }),
    storage,
  };
}

async function withGlue({ warehouse, catalog, s3 }: Settings): Promise<Services> {
  if (catalog.uri !== undefined) {
    throw new TickbergError(
      'usage',
      'catalog.uri is for a REST catalog. To reach Glue at another address, set AWS_ENDPOINT_URL_GLUE.',
    );
  }
  const [{ GlueCatalog }, storage] = await Promise.all([import('@tickberg/iceberg/glue'), s3Storage(s3)]);
  return { catalog: new GlueCatalog({ storage, location: locationOf(warehouse), nowMs }), storage };
}

async function s3Storage({ endpoint, path_style: pathStyle, region }: Settings['s3']): Promise<Storage> {
  return new (await import('@tickberg/iceberg/s3')).S3Storage({ endpoint, pathStyle, region });
}

/** Without an `s3://` prefix, the catalog says where tables go. */
function locationOf(warehouse: string): string | undefined {
  return URL_SCHEME.test(warehouse) ? warehouse : undefined;
}

/** Follows links, even above a folder that is yet to be made, so that another way there is not taken for a move. */
async function realFolder(path: string): Promise<string> {
  return realpath(path).catch(async () =>
    dirname(path) === path ? path : join(await realFolder(dirname(path)), basename(path)),
  );
}
