import { constantColumn } from '../columns/build';
import type { Batch } from '../columns/column';
import { rowsBetween, takeRows } from '../columns/take';
import type { EncodedFile } from '../parquet/encoder';
import { Content, type ColumnStatistics, type DataFile } from '../spec/manifest';
import type { Partition } from '../spec/partition';
import type { Table } from '../table';
import { partitionRows } from './partition-rows';

const FILES_IN_FLIGHT = 4;

export interface WriteOptions {
  /** The rows to write, in order. All of them when left out. */
  readonly rows?: Int32Array;
  /** The table's default when left out. */
  readonly specId?: number;
}

/** Writes a file for each partition that the rows fall in. Nobody sees them until they are committed. */
export async function writeDataFiles(
  table: Table,
  batch: Batch,
  options: WriteOptions = {},
): Promise<DataFile[]> {
  const specId = options.specId ?? table.metadata['default-spec-id'];
  const whole = withEveryColumn(table, batch);
  const groups = partitionRows(
    whole,
    options.rows ?? rowsBetween(0, batch.length),
    table.spec(specId),
    table.schema,
  );
  const files = new Array<DataFile>(groups.length);
  const queue = groups.entries();
  const writeQueued = async (): Promise<void> => {
    for (const [index, { partition, rows }] of queue) {
      files[index] = await writeDataFile(table, takeRows(whole, rows), specId, partition);
    }
  };
  await Promise.all(Array.from({ length: FILES_IN_FLIGHT }, writeQueued));
  return files;
}

/** An optional column that the writer does not know of, such as one that another engine added, is null. */
function withEveryColumn(table: Table, { length, columns }: Batch): Batch {
  const all = table.schema.fields.map(
    ({ name, type }) => [name, columns[name] ?? constantColumn(type, null, length)] as const,
  );
  return { length, columns: Object.fromEntries(all) };
}

async function writeDataFile(
  table: Table,
  batch: Batch,
  specId: number,
  partition: Partition,
): Promise<DataFile> {
  const { codec, batches } = table.warehouse;
  const encoded = await codec.encode(batch, table.schema.fields);
  const file = await storeDataFile(table, encoded, {
    record_count: batch.length,
    spec_id: specId,
    partition,
  });
  batches.keep({ tableName: table.name.name, path: file.file_path, batch });
  return file;
}

export async function storeDataFile(
  table: Table,
  { bytes, statistics }: EncodedFile,
  known: Pick<DataFile, 'record_count' | 'spec_id' | 'partition'>,
): Promise<DataFile> {
  const path = `${table.location}/data/${table.warehouse.chance.uuid()}.parquet`;
  await table.warehouse.storage.write(path, bytes);
  return {
    content: Content.data,
    file_path: path,
    file_format: 'PARQUET',
    ...known,
    file_size_in_bytes: bytes.length,
    ...withOwnBounds(statistics),
  };
}

/** Small Buffers are slices of shared slabs, each of which a cached entry would keep alive. From a worker they are no Buffers at all. */
function withOwnBounds(statistics: ColumnStatistics): ColumnStatistics {
  const [lower, upper] = [statistics.lower_bounds ?? [], statistics.upper_bounds ?? []];
  const store = Buffer.alloc([...lower, ...upper].reduce((sum, { value }) => sum + value.length, 0));
  let end = 0;
  const moved = ({ key, value }: { key: number; value: Buffer }): { key: number; value: Buffer } => {
    store.set(value, end);
    return { key, value: store.subarray(end, (end += value.length)) };
  };
  return { ...statistics, lower_bounds: lower.map(moved), upper_bounds: upper.map(moved) };
}
