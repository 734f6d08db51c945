import type { DataFile, Filter, Table } from '@tickberg/iceberg';
import { rangeOfFile } from '@tickberg/lakehouse';
import { dayOf, floorTo, MICROS_PER_DAY } from '@tickberg/schema';

/** Some time, without its end. Either end may be infinite. */
export interface Stretch {
  readonly fromMicros: number;
  readonly toMicros: number;
}

export const ALL_TIME: Stretch = { fromMicros: -Infinity, toMicros: Infinity };

/** The columns that place a table's rows in time. Its files are partitioned by `partition`. */
export interface TimeColumns {
  readonly partition: string;
  readonly time: string;
}

export function isIn({ fromMicros, toMicros }: Stretch, micros: number): boolean {
  return micros >= fromMicros && micros < toMicros;
}

export function overlap(a: Stretch, b: Stretch): boolean {
  return a.fromMicros < b.toMicros && b.fromMicros < a.toMicros;
}

export function inWholeDays({ fromMicros, toMicros }: Stretch): Stretch {
  const floor = (micros: number): number =>
    Number.isFinite(micros) ? floorTo(micros, MICROS_PER_DAY) : micros;
  return { fromMicros: floor(fromMicros), toMicros: floor(toMicros - 1) + MICROS_PER_DAY };
}

/** Open at an end that the file's writer gave no bound for. */
export function stretchOfFile(table: Table, file: DataFile, { time }: TimeColumns): Stretch {
  const { min, max } = rangeOfFile(table, file, { time });
  return { fromMicros: min, toMicros: max + 1 };
}

/** For the files of a stretch of whole days. */
export function filterFor(table: Table, { partition }: TimeColumns, days: Stretch): Filter {
  if (days.fromMicros === -Infinity && days.toMicros === Infinity) return {};
  const isDate = table.field(partition).type === 'date';
  const end = (micros: number): number | undefined =>
    !Number.isFinite(micros) ? undefined : isDate ? dayOf(micros) : micros;
  return { [partition]: { min: end(days.fromMicros), max: end(days.toMicros - 1) } };
}

/** Cuts a stretch at those of the times, which are in order, that lie inside it. */
export function cutAt(whole: Stretch, cuts: readonly number[]): Stretch[] {
  const inside = cuts.filter((micros) => micros > whole.fromMicros && micros < whole.toMicros);
  return [whole.fromMicros, ...inside].map((fromMicros, index) => ({
    fromMicros,
    toMicros: inside.at(index) ?? whole.toMicros,
  }));
}
