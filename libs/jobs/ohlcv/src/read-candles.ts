import { readFile, type FileTask, type Table } from '@tickberg/iceberg';
import { CANDLE_TIME, filesInRanges, rangeOfFile } from '@tickberg/lakehouse';
import { allOf, inside, type Chosen } from './lineup';
import { candlesOfBatch, STORED_COLUMNS, type StoredBatch } from './stored-candles';
import type { Selection } from './windows';

const BULK_ROWS = 10_000;

/** The stored candles inside the windows, which may be of a wider timeframe. */
export async function candlesIn(table: Table, windows: Selection): Promise<Chosen[]> {
  const ranges = windows.ranges();
  const tasks = await filesInRanges(table, CANDLE_TIME, ranges);
  const batches = await readAll(table, tasks);
  if (batches.reduce((sum, { length }) => sum + length, 0) >= BULK_ROWS) {
    // They were kept for this reader, and a load in time order will come back only to the last window.
    const lastMicros = ranges[ranges.length - 1].max + 1 - windows.widthMicros;
    for (const { file } of tasks)
      if (rangeOfFile(table, file, CANDLE_TIME).max < lastMicros)
        table.warehouse.batches.delete(file.file_path);
  }
  return batches.map((batch) => inside(allOf(candlesOfBatch(batch)), windows));
}

export async function readAll(table: Table, tasks: readonly FileTask[]): Promise<StoredBatch[]> {
  const batches: StoredBatch[] = [];
  for (const task of tasks)
    for await (const batch of readFile(table, task, { columns: STORED_COLUMNS })) batches.push(batch);
  return batches;
}
