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
import type { Seen } from './followed';
import { foreignChangeMark, foreignlyChangedFiles } from './foreign-change';
import { ALL_TIME, type TimeRange } from './time-ranges';

export interface TimeColumns {
  /** Left out for a table that is partitioned by the day of its time. */
  readonly date?: string;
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
  const days = columns.date === undefined ? {} : { [columns.date]: { min: dayOf(min), max: dayOf(max) } };
  const tasks = await planFiles(table, { filter: { ...filter, ...days, [columns.time]: { min, max } } });
  return tasks.filter(({ file }) => {
    const held = rangeOfFile(table, file, columns);
    const range = ranges.at(partitionPoint(ranges, (each) => each.max < held.min));
    return range !== undefined && range.min <= held.max;
  });
}

/** The time in which other engines may have changed rows since the table was seen. */
export async function foreignlyChangedTime(
  table: Table,
  columns: TimeColumns,
  seen: Seen,
): Promise<TimeRange[]> {
  if (seen.mark === foreignChangeMark(table)) return [];
  const files = await foreignlyChangedFiles(table, seen.sequenceNumber);
  return files?.map((file) => rangeOfFile(table, file, columns)) ?? [ALL_TIME];
}
