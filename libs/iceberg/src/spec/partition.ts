import { IcebergError } from '../error';
import type { Field, FieldType, Scalar, Schema } from './schema';

export interface PartitionField {
  readonly 'source-id': number;
  readonly 'field-id': number;
  readonly name: string;
  readonly transform: string;
}

export interface PartitionSpec {
  readonly 'spec-id': number;
  readonly fields: readonly PartitionField[];
}

/** One value for each field of a spec, in the spec's order. */
export type Partition = readonly (Scalar | null)[];

export const FIRST_PARTITION_FIELD_ID = 1000;

const MICROS_PER_HOUR = 3_600_000_000;
const MS_PER_DAY = 86_400_000;

/** The transform as a function, for those that keep order. Others (bucket, truncate) give undefined. */
export function orderedTransform(
  transform: string,
  source: FieldType,
): ((value: Scalar) => Scalar) | undefined {
  const day = (value: Scalar): number =>
    source === 'date' ? Number(value) : Math.floor(Number(value) / (24 * MICROS_PER_HOUR));
  const month = (value: Scalar): number => {
    const date = new Date(day(value) * MS_PER_DAY);
    return (date.getUTCFullYear() - 1970) * 12 + date.getUTCMonth();
  };
  switch (transform) {
    case 'identity':
      return (value) => value;
    case 'hour':
      return (value) => Math.floor(Number(value) / MICROS_PER_HOUR);
    case 'day':
      return day;
    case 'month':
      return month;
    case 'year':
      return (value) => Math.floor(month(value) / 12);
    default:
      return undefined;
  }
}

export function sourceField(field: PartitionField, schema: Schema): Field {
  const source = schema.fields.find(({ id }) => id === field['source-id']);
  if (source === undefined) {
    throw new IcebergError(
      'unsupported',
      `The partition field ${field.name} has no source column in the table.`,
    );
  }
  return source;
}

export function partitionType(field: PartitionField, schema: Schema): FieldType {
  if (field.transform === 'day') return 'date';
  return /^(identity|void|truncate)/.test(field.transform) ? sourceField(field, schema).type : 'int';
}
