import {
  columnBounds,
  partitionPoint,
  planFiles,
  type DataFile,
  type FileTask,
  type Filter,
  type Table,
} from '@tickberg/iceberg';
import { dayOf } from '@tickberg/schema';
import type { TimeRange } from './windows';

export interface TimeColumns {
  readonly date: string;
  readonly time: string;
}

export const GOLD_TIME: TimeColumns = { date: 'exchange_date', time: 'timestamp' };
export const CANDLE_TIME: TimeColumns = { date: 'window_date', time: 'window_start' };

/** Open at an end that its writer gave no bound for. */
export function rangeOfFile(table: Table, file: DataFile, { time }: TimeColumns): TimeRange {
  const [lower = -Infinity, upper = Infinity] = columnBounds(file, table.field(time));
  return { min: Number(lower), max: Number(upper) };
}

/** The files that may hold rows in any of the ranges, which are sorted and do not overlap. */
export async function filesInRanges(
  table: Table,
  columns: TimeColumns,
  ranges: readonly TimeRange[],
  filter: Filter = {},
): Promise<FileTask[]> {
  if (ranges.length === 0) return [];
  const [min, max] = [ranges[0].min, ranges[ranges.length - 1].max];
  const tasks = await planFiles(table, {
    filter: { ...filter, [columns.date]: { min: dayOf(min), max: dayOf(max) }, [columns.time]: { min, max } },
  });
  return tasks.filter(({ file }) => {
    const held = rangeOfFile(table, file, columns);
    const range = ranges.at(partitionPoint(ranges, (each) => each.max < held.min));
    return range !== undefined && range.min <= held.max;
  });
}
