import { readFile, type FileTask, type Table } from '@tickberg/iceberg';
import { candlesOf, type StoredCandle } from '@tickberg/schema';
import { CANDLE_TIME, filesInRanges } from './files-in-time';
import type { Selection } from './windows';

/** The stored candles inside the windows, which may be of a wider timeframe. */
export async function candlesIn(table: Table, windows: Selection): Promise<StoredCandle[]> {
  const files = await readAll(table, await filesInRanges(table, CANDLE_TIME, windows.ranges()));
  return files.filter((candle) => windows.has(candle));
}

export async function readAll(table: Table, tasks: readonly FileTask[]): Promise<StoredCandle[]> {
  const batches: StoredCandle[][] = [];
  for (const task of tasks) for await (const batch of readFile(table, task)) batches.push(candlesOf(batch));
  return batches.flat();
}
