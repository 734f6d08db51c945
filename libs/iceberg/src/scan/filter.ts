import type { Batch, Column } from '../columns/column';
import { dictionaryOf, numbersOf, valueAt } from '../columns/read';
import { rowsWhere, takeRows } from '../columns/take';
import { compareScalars } from '../spec/bounds';
import { type Field, type Scalar } from '../spec/schema';

/** Both ends are included; a missing end is open. Null is in no range. */
export interface Range {
  readonly min?: Scalar | undefined;
  readonly max?: Scalar | undefined;
}

/** A row passes when each named column is in its range, or is one of its values. */
export type Filter<Name extends string = string> = Partial<
  Record<Name, Range | readonly Scalar[] | undefined>
>;

export function rangesOf(condition: Range | readonly Scalar[]): Range[] {
  return 'length' in condition ? condition.map((value) => ({ min: value, max: value })) : [condition];
}

export function overlapsAny(
  ranges: readonly Range[],
  lower: Scalar | undefined,
  upper: Scalar | undefined,
): boolean {
  return ranges.some(
    ({ min, max }) =>
      (min === undefined || upper === undefined || compareScalars(upper, min) >= 0) &&
      (max === undefined || lower === undefined || compareScalars(lower, max) <= 0),
  );
}

export function filterRows(batch: Batch, fields: readonly Field[], filter: Filter): Batch {
  const tests = fields.flatMap((field) => {
    const condition = filter[field.name];
    return condition === undefined ? [] : [rowTest(batch, field, rangesOf(condition))];
  });
  if (tests.length === 0) return batch;
  const passes = tests.reduce((first, second) => (row) => first(row) && second(row));
  return takeRows(batch, rowsWhere(batch.length, passes));
}

function rowTest(batch: Batch, { name, type }: Field, ranges: readonly Range[]): (row: number) => boolean {
  const column = batch.columns[name];
  if (type === 'string') {
    const { codes, values, nulls } = dictionaryOf(column);
    const passing = values.map((value) => overlapsAny(ranges, value, value));
    return (row) => passing[codes[row]] && nulls?.[row] !== 1;
  }
  const isInteger = typeof type === 'string' && /^(int|long|date|timestamp)/.test(type);
  const numbers = isInteger && ranges.length === 1 ? exactNumbersOf(column) : undefined;
  if (numbers !== undefined) {
    const min = Number(ranges[0].min ?? -Infinity);
    const max = Number(ranges[0].max ?? Infinity);
    return (row) => numbers[row] >= min && numbers[row] <= max;
  }
  return (row) => {
    const value = valueAt(column, type, row) as Scalar | null;
    return value !== null && overlapsAny(ranges, value, value);
  };
}

function exactNumbersOf(column: Column): Float64Array | undefined {
  try {
    return numbersOf(column);
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}
