export type { Catalog, TableName } from './catalog/catalog';
export { FileCatalog } from './catalog/file';
export { hiveType } from './catalog/hive-type';
export { BatchCache, type Written } from './batch-cache';
export type { Chance } from './chance';
export {
  batchOf,
  bytesColumn,
  columnOf,
  constantColumn,
  dictionaryColumn,
  integerColumn,
} from './columns/build';
export type { Batch, Column } from './columns/column';
export { concatBatches } from './columns/concat';
export {
  bytesAt,
  decimalAt,
  dictionaryOf,
  numberAt,
  numbersOf,
  roughDecimalAt,
  rowsOf,
  textAt,
  wordsOf,
} from './columns/read';
export { stretchesOf } from './columns/stretches';
export { rowsBetween, rowsWhere, takeColumn, sliceRows, takeRows } from './columns/take';
export { IcebergError, isIcebergError, messageOf } from './error';
export { freeDeadArrays } from './free-arrays';
export { keepShape } from './keep-shape';
export { groupBy } from './group-by';
export { danglingDeletes } from './housekeeping/dangling-deletes';
export { rewriteFiles, type Rewrite } from './housekeeping/rewrite-files';
export { deleteGarbage, findGarbage } from './housekeeping/sweep';
export { Lru } from './lru';
export { encodeHere } from './parquet/encoder';
export { partitionPoint } from './partition-point';
export { changedFiles } from './scan/changes';
export { partitionKey } from './scan/delete-index';
export type { Filter } from './scan/filter';
export { viewOfRows } from './columns/view';
export { filesByManifest, manifestsOf, planFiles, type FileTask, type PlanOptions } from './scan/plan';
export { columnBounds } from './scan/prune';
export { liveRowCount, readFile, scanTable } from './scan/read';
export { valueReader } from './scan/value-reader';
export type { DataFile } from './spec/manifest';
export type { Properties, Snapshot, TableCreation } from './spec/metadata';
export { FIRST_PARTITION_FIELD_ID } from './spec/partition';
export {
  decimalShape,
  isDecimal,
  isList,
  type Field,
  type FieldType,
  type Long,
  type PrimitiveType,
  type Value,
} from './spec/schema';
export { LocalStorage } from './storage/local';
export { canonicalPath } from './storage/path';
export type { Storage, StoredFile } from './storage/storage';
export { Table, Warehouse } from './table';
export { addColumn } from './transaction/add-column';
export { commit, COMMIT_DEADLINE_MS } from './transaction/commit';
export { manifestsToRewrite } from './transaction/manifest-layout';
export {
  expiredSnapshots,
  KEPT_SNAPSHOTS_PROPERTY,
  keptSnapshots,
  type Change,
} from './transaction/snapshot';
export { writeDataFiles } from './write/data-files';
export { opaqueColumnIn, refuseLossyRewrite } from './write/rewritable';
export { parseExactJson, stringifyExactJson } from './spec/json';
