export { MemoryCatalog } from './catalog/memory';
export { memoryCodec } from './parquet/memory-codec';
export { POSITION_DELETE_FIELDS } from './spec/delete-file';
export { MemoryStorage } from './storage/memory';
