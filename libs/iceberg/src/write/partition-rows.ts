import { isConstant, type Batch } from '../columns/column';
import { concatWords } from '../columns/concat';
import { dictionaryOf, numbersOf } from '../columns/read';
import { takeColumn } from '../columns/take';
import { IcebergError } from '../error';
import {
  orderedTransform,
  sourceField,
  type Partition,
  type PartitionField,
  type PartitionSpec,
} from '../spec/partition';
import type { Scalar, Schema } from '../spec/schema';

export interface PartitionRows {
  readonly partition: Partition;
  readonly rows: Int32Array;
}

/** A partition field over a batch: a number for each row or one for all, and the partition value that a number stands for. */
interface Source {
  readonly keys: ArrayLike<number>;
  readonly valueOf: (key: number) => Scalar | null;
}

/** Sorts the given rows into their partitions, keeping their order within each. */
export function partitionRows(
  batch: Batch,
  rows: Int32Array,
  spec: PartitionSpec,
  schema: Schema,
): PartitionRows[] {
  const sources = spec.fields.map((field) => sourceOf(batch, field, schema));
  // The last field changes most often, so its stretch bounds the search in the others.
  const varying = sources.filter(({ keys }) => keys.length > 1).reverse();
  const groups = new Map<string, { partition: Partition; stretches: Int32Array[] }>();
  for (let start = 0, end: number; start < rows.length; start = end) {
    end = varying.reduce((limit, { keys }) => endOfEqualKeys(keys, rows, start, limit), rows.length);
    const partition = sources.map(({ keys, valueOf }) => valueOf(keys[keys.length > 1 ? rows[start] : 0]));
    const key = JSON.stringify(partition);
    const group = groups.get(key) ?? { partition, stretches: [] };
    groups.set(key, group);
    group.stretches.push(rows.subarray(start, end));
  }
  return Array.from(groups.values(), ({ partition, stretches }) => ({
    partition,
    rows: stretches.length === 1 ? stretches[0] : concatWords(stretches),
  }));
}

function sourceOf(batch: Batch, field: PartitionField, schema: Schema): Source {
  const { name, type } = sourceField(field, schema);
  const transform = orderedTransform(field.transform, type);
  if (transform === undefined) {
    throw new IcebergError('unsupported', `Cannot write a table partitioned by ${field.transform}(${name}).`);
  }
  if (type === 'string') {
    const { codes, values, nulls } = dictionaryOf(batch.columns[name]);
    const keys = nulls === undefined ? codes : codes.map((code, row) => (nulls[row] === 1 ? -1 : code));
    return { keys, valueOf: (code) => values[code] ?? null };
  }
  const column = batch.columns[name];
  const isOneValue =
    column.kind === 'fixed' && column.nulls === undefined && isConstant(column.words, column.width);
  const keys = numbersOf(isOneValue ? takeColumn(column, new Int32Array(Math.min(1, batch.length))) : column);
  if (field.transform !== 'identity') {
    for (let row = 0, input = NaN, output = NaN; row < keys.length; row++) {
      if (keys[row] !== input) output = Number(transform((input = keys[row])));
      keys[row] = output;
    }
  }
  return { keys, valueOf: (key) => (Number.isNaN(key) ? null : key) };
}

function endOfEqualKeys(keys: ArrayLike<number>, rows: Int32Array, start: number, limit: number): number {
  const key = keys[rows[start]];
  let end = start + 1;
  while (end < limit && keys[rows[end]] === key) end++;
  return end;
}
