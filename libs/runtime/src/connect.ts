import { realpath } from 'node:fs/promises';
import { basename, dirname, join, resolve, sep } from 'node:path';
import { FileCatalog, LocalStorage, Warehouse, type ParquetEncoder } from '@tickberg/iceberg';
import { Lakehouse } from '@tickberg/lakehouse';
import { TickbergError } from '@tickberg/schema';
import { systemClock } from './clock';
import type { Settings } from './settings/schema';

export interface ConnectOptions {
  readonly encoder?: ParquetEncoder;
  readonly batchCacheBytes?: number;
}

/** The lakehouse that the settings name. Nothing is read or made yet. */
export async function connect(settings: Settings, options: ConnectOptions = {}): Promise<Lakehouse> {
  if (settings.catalog.type !== 'file' || /^\w+:\/\//.test(settings.warehouse)) {
    throw new TickbergError(
      'usage',
      'This version opens only a warehouse in a local folder, with catalog.type file.',
    );
  }
  const nowMs = (): number => systemClock.nowMs();
  const root = (await realFolder(resolve(settings.warehouse))).replaceAll(sep, '/');
  const warehouse = new Warehouse({
    catalog: new FileCatalog(root, nowMs),
    storage: new LocalStorage(),
    nowMs,
    ...options,
  });
  return new Lakehouse(warehouse, settings.namespace);
}

/** Follows links, even above a folder that is yet to be made, so that another way there is not taken for a move. */
async function realFolder(path: string): Promise<string> {
  return realpath(path).catch(async () =>
    dirname(path) === path ? path : join(await realFolder(dirname(path)), basename(path)),
  );
}
