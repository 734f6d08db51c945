import { randomUUID } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { isAbsolute, join } from 'node:path';
import { canonicalPath, encodeHere, planFiles, readFile, type FileTask, type Table } from '@tickberg/iceberg';
import type { TableView } from '@tickberg/lakehouse';

const COPIES_AT_ONCE = 8;

/**
 * Gives DuckDB plain local Parquet, which is all that it reads without an extension. A file that is in S3, or
 * has deleted rows, is copied to a temporary folder that goes when the process ends.
 */
export class LocalFiles {
  private folder: string | undefined;

  async of({ table, filter }: TableView): Promise<string[]> {
    const queue = (await planFiles(table, { filter })).values();
    const paths: string[] = [];
    const work = async (): Promise<void> => {
      for (const task of queue) paths.push(...(await this.pathsOf(table, task)));
    };
    await Promise.all(Array.from({ length: COPIES_AT_ONCE }, work));
    return paths;
  }

  private async pathsOf(table: Table, task: FileTask): Promise<string[]> {
    const path = canonicalPath(task.file.file_path);
    if (task.deletes.length === 0)
      return [isAbsolute(path) ? path : await this.save(await table.warehouse.storage.read(path))];
    const paths: string[] = [];
    for await (const live of readFile(table, task))
      paths.push(await this.save((await encodeHere(live, table.schema.fields)).bytes));
    return paths;
  }

  private async save(bytes: Uint8Array): Promise<string> {
    if (this.folder === undefined) {
      const folder = (this.folder = mkdtempSync(join(tmpdir(), 'tickberg-')));
      process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
    }
    const path = join(this.folder, `${randomUUID()}.parquet`);
    await writeFile(path, bytes);
    return path;
  }
}
