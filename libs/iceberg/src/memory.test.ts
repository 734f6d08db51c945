import { randomUUID } from 'node:crypto';
import { MemoryCatalog, memoryCodec, MemoryStorage } from './memory';
import { Warehouse } from './table';
import { catalogContract } from './testing/catalog-contract';
import { storageContract } from './testing/storage-contract';

const services = {
  catalog: new MemoryCatalog('/lake', Date.now, randomUUID),
  storage: new MemoryStorage(Date.now),
  codec: memoryCodec(),
  nowMs: Date.now,
};

catalogContract(() => new Warehouse(services));
storageContract(
  services.storage,
  () => `/${randomUUID()}`,
  (path) => `file:${path}`,
);
