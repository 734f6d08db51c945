import { isUtf8 } from 'node:buffer';
import { resolve } from 'node:path';
import {
  canonicalPath,
  groupBy,
  numbersOf,
  planFiles,
  readFile,
  rowsOf,
  scanTable,
  stringifyExactJson,
  type FileTask,
  type Table,
} from '@tickberg/iceberg';
import { commitStep, type Lakehouse } from '@tickberg/lakehouse';
import { CAUGHT_UP, type Job, type Settings } from '@tickberg/runtime';
import { DLQ_TABLE, formatDay, printRows, type DlqRow } from '@tickberg/schema';

const PROPERTY = 'tickberg.sink.files';
/** It holds about this many at a time, or else one commit's. */
const ROWS_A_SCAN = 50_000;

export function dlqFolderOf({ warehouse, catalog }: Settings): string {
  return catalog.type === 'file' ? resolve(warehouse, 'dlq') : `${canonicalPath(warehouse)}/dlq`;
}

/**
 * Copies the DLQ's new rows to `<reason>/dt=<date>/`, as JSON lines. The rows of one commit share a time, which names
 * their files. So a record has one place, however often a crash, a rival or a compaction brings it here.
 */
export function dlqFilesJob(lakehouse: Lakehouse, folder: string): Job {
  return {
    async step() {
      const dlq = await lakehouse.open(DLQ_TABLE);
      const tasks = await planFiles(dlq, { afterSequenceNumber: Number(dlq.property(PROPERTY) ?? 0) });
      if (tasks.length === 0) return CAUGHT_UP;
      let written = 0;
      for (const times of await commitTimesIn(dlq, tasks)) {
        const rows: DlqRow[][] = [];
        // From the whole table, since a compaction may have parted one commit's rows.
        for await (const batch of scanTable(dlq, { filter: { error_timestamp: times } }))
          rows.push(rowsOf(batch, dlq.schema.fields) as DlqRow[]);
        const folderOf = (row: DlqRow): string =>
          `${folder}/${row.error_reason}/dt=${formatDay(row.dlq_date)}`;
        for (const [path, ofFolder] of groupBy(rows.flat(), folderOf))
          written += await fill(dlq, path, ofFolder);
      }
      await commitStep(dlq, { state: { [PROPERTY]: String(dlq.sequenceNumber) } });
      return { hasMore: false, counts: { dlq_files: written } };
    },
  };
}

/** Ranges that take in every row of the files. */
async function commitTimesIn(
  dlq: Table,
  tasks: readonly FileTask[],
): Promise<{ min: number; max: number }[]> {
  const counts = new Map<number, number>();
  for (const task of tasks) {
    for await (const { columns } of readFile(dlq, task, { columns: ['error_timestamp'] }))
      for (const time of numbersOf(columns.error_timestamp)) counts.set(time, (counts.get(time) ?? 0) + 1);
  }
  const ranges: { min: number; max: number }[] = [];
  let rows = Infinity;
  for (const [time, count] of [...counts].sort(([a], [b]) => a - b)) {
    if (rows + count > ROWS_A_SCAN) {
      ranges.push({ min: time, max: time });
      rows = 0;
    }
    ranges[ranges.length - 1].max = time;
    rows += count;
  }
  return ranges;
}

/** Writes those of a folder's files that are missing, and gives how many. */
async function fill(dlq: Table, folder: string, rows: readonly DlqRow[]): Promise<number> {
  const { storage } = dlq.warehouse;
  const sizes = new Map<string, number>();
  for await (const { path, sizeBytes } of storage.list(folder)) sizes.set(path, sizeBytes);
  let written = 0;
  const pathOf = (row: DlqRow): string => `${folder}/${row.error_timestamp}-${row.bronze_source}.json`;
  for (const [path, ofFile] of groupBy(rows, pathOf)) {
    const bytes = linesOf(dlq, ofFile);
    // A larger file has records that were replayed since. A smaller one was cut short by a crash, on a local disk.
    if ((sizes.get(path) ?? 0) >= bytes.length) continue;
    if (sizes.has(path)) await storage.delete([path]);
    await storage.write(path, bytes);
    written++;
  }
  return written;
}

function linesOf(dlq: Table, rows: readonly DlqRow[]): Buffer {
  // Not a column that a user adds later, which would make a whole file look cut short.
  const fields = dlq.schema.fields.filter(({ name }) => name in DLQ_TABLE.columns);
  const lines = printRows(rows, fields).map((printed, index) => {
    const raw = rows[index].raw_record;
    const exact = isUtf8(raw) ? {} : { raw_record_base64: Buffer.from(raw).toString('base64') };
    return Buffer.from(`${stringifyExactJson({ ...printed, ...exact })}\n`);
  });
  return Buffer.concat(lines);
}
