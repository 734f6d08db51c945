import {
  readFile,
  refuseLossyRewrite,
  rowsWhere,
  writeDataFiles,
  type Batch,
  type DataFile,
  type FileTask,
  type Table,
} from '@tickberg/iceberg';

/**
 * Writes a file again, a row group at a time, with only the rows that pass. `testFor` gets each row group, and how
 * many rows came before it.
 */
export async function rewriteFile(
  table: Table,
  task: FileTask,
  testFor: (batch: Batch, firstRow: number) => (row: number) => boolean,
): Promise<DataFile[]> {
  refuseLossyRewrite(table, task.file);
  const files: DataFile[] = [];
  let firstRow = 0;
  for await (const batch of readFile(table, task)) {
    const rows = rowsWhere(batch.length, testFor(batch, firstRow));
    files.push(...(await writeDataFiles(table, batch, { rows, specId: task.file.spec_id })));
    firstRow += batch.length;
  }
  return files;
}
