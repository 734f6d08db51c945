import type { Batch, Column, FixedColumn } from '../columns/column';
import { dictionaryOf, valueAt } from '../columns/read';
import { rowsBetween } from '../columns/take';
import { compareScalars } from '../spec/bounds';
import { type Field, type Scalar } from '../spec/schema';
import { keepRows } from '../columns/view';

/** Both ends are included; a missing end is open. Null is in no range. */
export interface Range {
  readonly min?: Scalar | undefined;
  readonly max?: Scalar | undefined;
}

/** A row passes when each named column is in its range, or is one of its values. */
export type Filter<Name extends string = string> = Partial<
  Record<Name, Range | readonly Scalar[] | undefined>
>;

/** What a filter asks of one column. */
export interface Condition {
  readonly field: Field;
  readonly ranges: readonly Range[];
}

export function conditionsOf(filter: Filter, fieldNamed: (name: string) => Field): Condition[] {
  return Object.entries(filter).flatMap(([name, condition]) =>
    condition === undefined ? [] : [{ field: fieldNamed(name), ranges: rangesOf(condition) }],
  );
}

/** The fields, and those that the conditions need besides. */
export function withTested(fields: readonly Field[], conditions: readonly Condition[]): Field[] {
  const all = [...fields, ...conditions.map(({ field }) => field)];
  return [...new Map(all.map((field) => [field.id, field])).values()];
}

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

/** Whether every value between the bounds is in one of the ranges. */
export function holdsThroughout(
  ranges: readonly Range[],
  lower: Scalar | undefined,
  upper: Scalar | undefined,
): boolean {
  if (lower === undefined || upper === undefined) return false;
  return ranges.some((range) => overlapsAny([range], lower, lower) && overlapsAny([range], upper, upper));
}

/** These fields of the rows that pass. */
export function filterRows(batch: Batch, fields: readonly Field[], conditions: readonly Condition[]): Batch {
  const rows = passingRows(batch, conditions);
  const columns = fields.map(({ name }) => [name, keepRows(batch.columns[name], rows)] as const);
  return { length: rows?.length ?? batch.length, columns: Object.fromEntries(columns) };
}

/** In ascending order. Undefined, for all, when there are no conditions. */
export function passingRows(
  { length, columns }: Batch,
  conditions: readonly Condition[],
): Int32Array | undefined {
  if (conditions.length === 0) return undefined;
  let rows = rowsBetween(0, length);
  for (const condition of conditions)
    rows = rows.subarray(0, narrow(rows, columns[condition.field.name], condition));
  return rows;
}

/** Moves the rows that pass to the front, and gives their count. */
function narrow(rows: Int32Array, column: Column, { field: { type }, ranges }: Condition): number {
  if (type === 'string') {
    const { codes, values, nulls } = dictionaryOf(column);
    const passing = Uint8Array.from(values, (value) => Number(overlapsAny(ranges, value, value)));
    return narrowByCode(rows, codes, nulls, passing);
  }
  const isInteger = typeof type === 'string' && /^(int|long|date|timestamp)/.test(type);
  if (isInteger && column.kind === 'fixed' && ranges.length === 1) {
    const [{ min, max }] = ranges;
    // A long that a number rounds still falls on the right side of an end that is exact.
    if ([min, max].every((end) => end === undefined || Number.isSafeInteger(end)))
      return narrowByNumber(rows, column, Number(min ?? -Infinity), Number(max ?? Infinity));
  }
  let count = 0;
  for (const row of rows) {
    const value = valueAt(column, type, row) as Scalar | null;
    if (value !== null && overlapsAny(ranges, value, value)) rows[count++] = row;
  }
  return count;
}

function narrowByCode(
  rows: Int32Array,
  codes: Int32Array,
  nulls: Uint8Array | undefined,
  passing: Uint8Array,
): number {
  let count = 0;
  for (let index = 0; index < rows.length; index++) {
    const row = rows[index];
    if (nulls?.[row] !== 1 && passing[codes[row]] === 1) rows[count++] = row;
  }
  return count;
}

function narrowByNumber(
  rows: Int32Array,
  { words, width, nulls }: FixedColumn,
  min: number,
  max: number,
): number {
  let count = 0;
  for (let index = 0; index < rows.length; index++) {
    const row = rows[index];
    const value = width === 1 ? words[row] : words[2 * row + 1] * 2 ** 32 + (words[2 * row] >>> 0);
    if (value >= min && value <= max && nulls?.[row] !== 1) rows[count++] = row;
  }
  return count;
}
