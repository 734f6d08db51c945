import {
  IcebergError,
  isIcebergError,
  Lru,
  planFiles,
  readFile,
  type Batch,
  type DataFile,
  type FileTask,
  type Table,
} from '@tickberg/iceberg';
import { checkLayout } from './layout';
import { replaceRows, restoreFile } from './mends';
import type { Report } from './report';
import { filterFor, type Stretch } from './stretch';
import type { Subject } from './view';

const REPLACED = 'maintenance removed them during the check';
const REMEMBERED_FILES = 10_000;

/** Reads tables' files. What is missing or damaged becomes a finding; storage that is down stays an error. */
export class Files {
  /** Delete files and the files of wide candles are met many times, and counted once. */
  private readonly counted = new Lru<true>(REMEMBERED_FILES);

  constructor(private readonly report: Report) {}

  /** The files of some whole days. Undefined when a manifest cannot be read. */
  async plan({ name, table, times }: Subject, days: Stretch): Promise<FileTask[] | undefined> {
    const options = { filter: times && filterFor(table, times, days) };
    try {
      return await planFiles(table, options);
    } catch (error) {
      if (!isDamage(error)) throw error;
      const current = await table.reload();
      const isReplaced =
        current.sequenceNumber !== table.sequenceNumber &&
        (await unlessDamaged(planFiles(current, options))) !== undefined;
      if (isReplaced) this.report.left(name, 'files', REPLACED);
      else this.report.fault('file', name, error.message, restoreFile(name));
      return undefined;
    }
  }

  /** Decodes every column of a file, and hands its live rows to `take`. False if they could not all be read. */
  async check(subject: Subject, task: FileTask, take?: (batch: Batch) => void): Promise<boolean> {
    const { name, table, declaration } = subject;
    const { report } = this;
    const { file, deletes } = task;
    let isNew = false;
    try {
      for (const each of [...deletes, file]) {
        isNew = this.counted.get(each.file_path) === undefined;
        if (!isNew) continue;
        await checkSize(table, each);
        this.counted.set(each.file_path, true, 1);
        report.checked(name, 'files');
      }
      let rows = 0;
      for await (const batch of readFile(table, task, { columns: Object.keys(declaration.columns) })) {
        checkLayout(subject, file, batch, report);
        take?.(batch);
        rows += batch.length;
      }
      if (isNew) report.checked(name, 'rows', rows);
      const stored = deletes.length === 0 ? rows : await rowsBeforeDeletes(table, task);
      if (stored === file.record_count) return true;
      const problem = `${file.file_path} has ${stored} rows, and its manifest says ${file.record_count}.`;
      report.fault('file', name, problem, restoreFile(name));
    } catch (error) {
      if (error instanceof RangeError) {
        const problem = `${file.file_path} has an id or a time that cannot be right: ${error.message}`;
        report.fault('trade-invariant', name, problem, replaceRows(name));
      } else if (!isDamage(error)) throw error;
      else if (await isStillListed(subject, task))
        report.fault('file', name, error.message, restoreFile(name));
      else report.left(name, 'files', REPLACED);
    }
    return false;
  }
}

/** For a read whose failure the check of that file reports. */
export async function unlessDamaged<Outcome>(reading: Promise<Outcome>): Promise<Outcome | undefined> {
  try {
    return await reading;
  } catch (error) {
    if (isDamage(error)) return undefined;
    throw error;
  }
}

function isDamage(error: unknown): error is IcebergError {
  return isIcebergError(error, 'not-found') || isIcebergError(error, 'corrupt');
}

async function checkSize({ warehouse: { storage } }: Table, file: DataFile): Promise<void> {
  const { file_path: path, file_size_in_bytes: size } = file;
  const hasByte = (offset: number): Promise<boolean> =>
    storage.readRange(path, offset, 1).then(
      () => true,
      (error: unknown) => {
        if (isIcebergError(error, 'corrupt')) return false;
        throw error;
      },
    );
  const fault = !(await hasByte(size - 1)) ? 'shorter' : (await hasByte(size)) ? 'longer' : undefined;
  if (fault !== undefined)
    throw new IcebergError('corrupt', `${path} is ${fault} than the ${size} bytes that its manifest says.`);
}

async function rowsBeforeDeletes(table: Table, task: FileTask): Promise<number> {
  let rows = 0;
  for await (const { length } of readFile(table, { ...task, deletes: [] }, { columns: [] })) rows += length;
  return rows;
}

async function isStillListed({ table }: Subject, { key, sequenceNumber }: FileTask): Promise<boolean> {
  const current = await table.reload();
  if (current.sequenceNumber === table.sequenceNumber) return true;
  const tasks = await unlessDamaged(planFiles(current, { afterSequenceNumber: sequenceNumber - 1 }));
  return tasks?.some((task) => task.key === key) ?? true;
}
