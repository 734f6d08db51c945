import { columnBounds, planFiles, type FileTask, type Filter, type Table } from '@tickberg/iceberg';
import { dayOf, partitionPoint } from '@tickberg/schema';

export interface TimeColumns {
  readonly date: string;
  readonly time: string;
}

/** The files that may hold rows in any of the ranges, which are sorted and do not overlap. */
export async function filesInRanges(
  table: Table,
  { date, time }: TimeColumns,
  ranges: readonly { readonly min: number; readonly max: number }[],
  filter: Filter = {},
): Promise<FileTask[]> {
  if (ranges.length === 0) return [];
  const [min, max] = [ranges[0].min, ranges[ranges.length - 1].max];
  const tasks = await planFiles(table, {
    filter: { ...filter, [date]: { min: dayOf(min), max: dayOf(max) }, [time]: { min, max } },
  });
  return tasks.filter(({ file }) => {
    const [lower = -Infinity, upper = Infinity] = columnBounds(file, table.field(time));
    const range = ranges.at(partitionPoint(ranges, (each) => each.max < Number(lower)));
    return range !== undefined && range.min <= Number(upper);
  });
}
