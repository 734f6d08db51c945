import { IcebergError } from '../error';
import { isDecimal, type FieldType } from '../spec/schema';

// Columns have Arrow's memory layout but are plain objects over typed arrays, so hot loops index
// them directly and they cross to worker threads as they are.

interface Nullable {
  /** A byte for each row, 1 where it is null. Absent when no row is. */
  readonly nulls?: Uint8Array | undefined;
}

/** Ints and dates (one little-endian word a row), longs and timestamps (two), decimals (four). */
export interface FixedColumn extends Nullable {
  readonly kind: 'fixed';
  readonly width: number;
  readonly words: Int32Array;
}

export interface BytesColumn extends Nullable {
  readonly kind: 'bytes';
  readonly offsets: Int32Array;
  readonly bytes: Uint8Array;
}

/** Text with few distinct values. */
export interface DictionaryColumn extends Nullable {
  readonly kind: 'dictionary';
  readonly codes: Int32Array;
  readonly values: readonly string[];
}

export interface ListColumn extends Nullable {
  readonly kind: 'list';
  readonly offsets: Int32Array;
  readonly items: Column;
}

export type Column = FixedColumn | BytesColumn | DictionaryColumn | ListColumn;

export interface Batch<Name extends string = string> {
  readonly length: number;
  readonly columns: Readonly<Record<Name, Column>>;
}

/** Words a row for a fixed-width type. */
export function widthOf(type: FieldType): number {
  if (isDecimal(type)) return 4;
  switch (type) {
    case 'boolean':
    case 'int':
    case 'date':
    case 'float':
      return 1;
    case 'long':
    case 'timestamp':
    case 'timestamptz':
    case 'double':
      return 2;
    default:
      throw new IcebergError('unsupported', `Columns of type ${JSON.stringify(type)} are not supported.`);
  }
}

export function lengthOf(column: Column): number {
  if (column.kind === 'fixed') return column.words.length / column.width;
  return column.kind === 'dictionary' ? column.codes.length : column.offsets.length - 1;
}

/** Whether every row has the same words. It is one native comparison, which a varied column leaves at once. */
export function isConstant(words: Int32Array, width: number): boolean {
  const bytes = new Uint8Array(words.buffer, words.byteOffset, words.byteLength);
  return Buffer.compare(bytes.subarray(4 * width), bytes.subarray(0, -4 * width)) === 0;
}

export function byteSizeOf(batch: Batch): number {
  return Object.values(batch.columns).reduce((sum, column) => sum + columnBytes(column), 0);
}

function columnBytes(column: Column): number {
  switch (column.kind) {
    case 'fixed':
      return column.words.byteLength;
    case 'dictionary':
      return column.codes.byteLength;
    case 'bytes':
      return column.offsets.byteLength + column.bytes.length;
    case 'list':
      return column.offsets.byteLength + columnBytes(column.items);
  }
}

export function mapColumns<Name extends string>(
  batch: Batch<Name>,
  length: number,
  map: (column: Column, name: Name) => Column,
): Batch<Name> {
  const names = Object.keys(batch.columns) as Name[];
  const columns = Object.fromEntries(names.map((name) => [name, map(batch.columns[name], name)]));
  return { length, columns: columns as Record<Name, Column> };
}
