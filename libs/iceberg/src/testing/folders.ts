import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from '@jest/globals';
import { FileCatalog } from '../catalog/file';
import { LocalStorage } from '../storage/local';
import { Warehouse, type Table, type WarehouseOptions } from '../table';
import { CREATION } from './sample';

export const NAME = { namespace: 'market', name: 'trades' };

const made: string[] = [];
afterAll(() => made.forEach((folder) => rmSync(folder, { recursive: true, force: true })));

/** Its name has a space and a percent sign, since Iceberg paths are never percent-encoded. */
export function newFolder(): string {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'ice berg%20')));
  made.push(folder);
  return folder;
}

/** Each has caches of its own, as another process would. */
export function warehouseIn(root: string, options: Partial<WarehouseOptions> = {}): Warehouse {
  const nowMs = options.nowMs ?? Date.now;
  return new Warehouse({
    catalog: new FileCatalog(root, nowMs),
    storage: new LocalStorage(),
    nowMs,
    ...options,
  });
}

export function tableIn(root: string, options: Partial<WarehouseOptions> = {}): Promise<Table> {
  return warehouseIn(root, options).findOrCreate(NAME, CREATION);
}
