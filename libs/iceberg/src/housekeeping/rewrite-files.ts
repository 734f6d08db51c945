import { byteSizeOf, type Batch } from '../columns/column';
import { concatBatches } from '../columns/concat';
import { sliceRows } from '../columns/take';
import { freeDeadArrays } from '../free-arrays';
import { sourceOver } from '../parquet/source';
import type { FileTask } from '../scan/plan';
import { readFile } from '../scan/read';
import type { DataFile } from '../spec/manifest';
import type { Table } from '../table';
import { storeDataFile } from '../write/data-files';
import { refuseLossyRewrite } from '../write/rewritable';
import { sortExternally, type Park } from './external-sort';

// Reading, sorting and encoding each hold a copy or two of a row group, and a running job's memory never falls from
// its peak. So groups are large only where a query would otherwise have a long footer to read: in a large sorted file.
const GROUP_ROWS = { least: 8192, most: 65_536 };
const GROUP_BYTES = { sorted: 16 << 20, unsorted: 2 << 20 };
const GROUPS_A_SMALL_FILE = 32;

export interface Rewrite {
  readonly tasks: readonly FileTask[];
  /** Where the new files go. Every row must belong there. */
  readonly into: Pick<DataFile, 'spec_id' | 'partition'>;
  /** Text and whole-number columns. With none, the rows keep their order. */
  readonly sortBy: readonly string[];
  /** A new file is made for about each so many bytes of the old ones. */
  readonly fileBytes: number;
  readonly rowGroupRows?: number;
  readonly signal?: AbortSignal | undefined;
  /** Awaited between batches, for other work on the thread to go first. */
  readonly giveWay?: (() => Promise<void>) | undefined;
}

/**
 * Writes the live rows of some files again, as fewer. Nobody sees them until they are committed. Memory holds one new
 * file, as much again for sorting it, and a few row groups.
 */
export async function rewriteFiles(table: Table, rewrite: Rewrite): Promise<DataFile[]> {
  const { tasks, into, sortBy, fileBytes } = rewrite;
  for (const { file } of tasks) refuseLossyRewrite(table, file);
  const sumOf = (measure: 'file_size_in_bytes' | 'record_count'): number =>
    tasks.reduce((sum, { file }) => sum + file[measure], 0);
  const fileRows = sumOf('record_count') / Math.max(1, Math.round(sumOf('file_size_in_bytes') / fileBytes));
  const groupRows = Math.min(
    GROUP_ROWS.most,
    Math.max(GROUP_ROWS.least, Math.ceil(fileRows / GROUPS_A_SMALL_FILE)),
  );
  const groups = rowGroups(table, rewrite, rewrite.rowGroupRows ?? groupRows);
  let next = await groups.next();
  async function* groupsOfOneFile(): AsyncGenerator<Batch> {
    for (let rows = 0; next.done !== true && rows < fileRows; next = await groups.next()) {
      rows += next.value.length;
      yield next.value;
    }
  }
  const files: DataFile[] = [];
  while (next.done !== true) {
    const builder = await table.warehouse.codec.newBuilder(table.schema.fields);
    const batches =
      sortBy.length === 0
        ? groupsOfOneFile()
        : sortExternally(groupsOfOneFile(), sortBy, parkingOf(table, rewrite));
    for await (const batch of batches) {
      builder.add(batch);
      await betweenBatches(rewrite);
    }
    const known = { spec_id: into.spec_id, partition: into.partition, record_count: builder.rowCount };
    files.push(await storeDataFile(table, builder.finish(), known));
  }
  return files;
}

async function* rowGroups(table: Table, rewrite: Rewrite, groupRows: number): AsyncGenerator<Batch, void> {
  const { tasks, sortBy } = rewrite;
  const groupBytes = sortBy.length === 0 ? GROUP_BYTES.unsorted : GROUP_BYTES.sorted;
  const parts: Batch[] = [];
  let [rows, bytes] = [0, 0];
  for (const task of tasks) {
    for await (const batch of readFile(table, task)) {
      await betweenBatches(rewrite);
      const rowBytes = byteSizeOf(batch) / batch.length;
      for (let start = 0; start < batch.length;) {
        const room = Math.min(groupRows - rows, Math.ceil((groupBytes - bytes) / rowBytes));
        const part = sliceRows(batch, start, start + room);
        parts.push(part);
        start += part.length;
        rows += part.length;
        bytes += byteSizeOf(part);
        if (rows < groupRows && bytes < groupBytes) continue;
        [rows, bytes] = [0, 0];
        yield concatBatches(parts.splice(0));
      }
    }
  }
  if (parts.length > 0) yield concatBatches(parts);
}

async function betweenBatches({ signal, giveWay }: Rewrite): Promise<void> {
  await giveWay?.();
  signal?.throwIfAborted();
  freeDeadArrays();
}

/** As Parquet in memory, where a trade takes a thirtieth of the room. */
function parkingOf({ warehouse, schema: { fields } }: Table, { giveWay }: Rewrite): Park {
  return async (batch) => {
    await giveWay?.();
    const { bytes } = await warehouse.codec.encode(batch, fields);
    return async () => {
      await giveWay?.();
      const parts: Batch[] = [];
      for await (const part of warehouse.codec.decode(
        sourceOver(bytes),
        fields,
        'rows that were being sorted',
      ))
        parts.push(part);
      return concatBatches(parts);
    };
  };
}
