import { isUtf8 } from 'node:buffer';
import { constantColumn } from '../../columns/build';
import {
  lengthOf,
  type BytesColumn,
  type Column,
  type DictionaryColumn,
  type FixedColumn,
} from '../../columns/column';
import { textAt, valueAt } from '../../columns/read';
import { keepRows } from '../../columns/view';
import { isList, type FieldType, type PrimitiveType } from '../../spec/schema';
import { storedTypeOf } from '../write/stored-type';
import { readDeltaText, readPlainBytes } from './byte-values';
import { Cursor, damaged } from './cursor';
import { lookUp, readDeltaIntegers, readPlainFixed } from './fixed-values';
import type { Leaf } from './footer';
import type { Page, Pages } from './pages';
import { onlyValue, readRle } from './rle';

/** Parquet's numbers for those that are read here. */
export const Encoding = { plain: 0, rle: 3, deltaIntegers: 5, deltaText: 7, dictionary: 8 } as const;

type Values = FixedColumn | BytesColumn | DictionaryColumn;
/** A number stands for that level throughout. */
type Levels = Int32Array | number;

/** One chunk's rows: all `length` of them, or the given ones, which are in ascending order. */
export function readColumn(
  pages: Pages,
  leaf: Leaf,
  type: FieldType,
  length: number,
  rows?: Int32Array,
): Column {
  const { maxDefinition } = leaf;
  const repetitions = readLevels(pages.data, isList(type) ? 1 : 0);
  const definitions = readLevels(pages.data, maxDefinition);
  const present = { ...pages, data: countingValues(pages.data, definitions, maxDefinition) };
  if (isList(type)) {
    const values = readValues(present, type.element);
    return keepRows(listsOf(values, repetitions, definitions, countOf(pages.data), leaf, length), rows);
  }
  if (typeof definitions !== 'number')
    return keepRows(withNulls(readValues(present, type), definitions, maxDefinition), rows);
  if (definitions === maxDefinition) return readValues(present, type, rows);
  return constantColumn(type, null, rows?.length ?? length);
}

function countOf(pages: readonly Page[]): number {
  return pages.reduce((sum, { count }) => sum + count, 0);
}

function readLevels(pages: readonly Page[], greatest: number): Levels {
  if (greatest === 0) return 0;
  const bits = 32 - Math.clz32(greatest);
  const parts = pages.map(({ body, count }) => ({ count, body: new Cursor(body.take(body.int32())) }));
  const [first, ...others] = parts.map(({ body, count }) => onlyValue(body, bits, count));
  if (first !== undefined && first <= greatest && others.every((level) => level === first)) return first;
  const levels = new Int32Array(countOf(pages));
  let at = 0;
  for (const { body, count } of parts) readRle(body, bits, greatest + 1, levels, at, (at += count));
  return levels;
}

/** The pages that have values, each with the count of those alone. */
function countingValues(pages: readonly Page[], definitions: Levels, maxDefinition: number): readonly Page[] {
  if (typeof definitions === 'number') return definitions === maxDefinition ? pages : [];
  let at = 0;
  return pages.flatMap(({ body, count: entryCount }) => {
    let count = 0;
    for (const end = at + entryCount; at < end; at++) if (definitions[at] === maxDefinition) count++;
    return count === 0 ? [] : [{ body, count }];
  });
}

function readValues({ dictionary, data, encoding }: Pages, type: PrimitiveType, rows?: Int32Array): Values {
  const count = countOf(data);
  if (count === 0) return constantColumn(type, null, 0) as Values;
  if (encoding !== Encoding.dictionary)
    return keepRows(readSpelled(data, encoding, type, rows), rows) as Values;
  if (dictionary === undefined || type === 'binary') throw damaged();
  const entries = readPlain([dictionary], type);
  if (dictionary.count === 1)
    return constantColumn(type, valueAt(entries, type, 0), rows?.length ?? count) as Values;
  const codes = entries.kind === 'fixed' ? scratchOf(count) : new Int32Array(count);
  let at = 0;
  for (const { body, count: inPage } of data)
    readRle(body, body.byte(), dictionary.count, codes, at, (at += inPage));
  if (entries.kind === 'fixed') return lookUp(entries, codes, rows);
  const values = Array.from({ length: dictionary.count }, (_, code) => textAt(entries, code));
  return keepRows({ kind: 'dictionary', codes, values }, rows) as Values;
}

/** Values after the last of `rows` may be left out. */
function readSpelled(
  pages: readonly Page[],
  encoding: number,
  type: PrimitiveType,
  rows?: Int32Array,
): Values {
  const { sizeBytes } = storedTypeOf(type);
  if (encoding === Encoding.plain) return readPlain(pages, type);
  if (encoding === Encoding.deltaText && type === 'string')
    return asText(readDeltaText(pages, countOf(pages)));
  if (encoding !== Encoding.deltaIntegers || (sizeBytes !== 4 && sizeBytes !== 8)) throw damaged();
  return readDeltaIntegers(
    pages,
    rows === undefined ? countOf(pages) : rows[rows.length - 1] + 1,
    sizeBytes / 4,
  );
}

let scratch = new Int32Array(0);

/** Zeros that last until the next call. Fresh memory would cost more than what is done in it. */
function scratchOf(length: number): Int32Array {
  if (length > scratch.length) scratch = new Int32Array(length);
  return scratch.subarray(0, length).fill(0);
}

function readPlain(pages: readonly Page[], type: PrimitiveType): FixedColumn | BytesColumn {
  if (type === 'binary') return readPlainBytes(pages, countOf(pages));
  if (type === 'string') return asText(readPlainBytes(pages, countOf(pages)));
  return readPlainFixed(pages, countOf(pages), storedTypeOf(type).sizeBytes);
}

function asText(column: BytesColumn): BytesColumn {
  if (!isUtf8(column.bytes)) throw damaged();
  return column;
}

/** Spreads the values over the rows whose level says that they have one. */
function withNulls(values: Values, definitions: Int32Array, maxDefinition: number): Values {
  const { length } = definitions;
  if (lengthOf(values) === length) return { ...values, nulls: undefined };
  const nulls = new Uint8Array(length);
  for (let row = 0; row < length; row++) if (definitions[row] !== maxDefinition) nulls[row] = 1;
  if (values.kind === 'fixed') return { ...values, words: spread(values.words, values.width, nulls), nulls };
  if (values.kind === 'dictionary') return { ...values, codes: spread(values.codes, 1, nulls), nulls };
  const offsets = new Int32Array(length + 1);
  for (let row = 0, taken = 0; row < length; row++)
    offsets[row + 1] = values.offsets[(taken += 1 - nulls[row])];
  return { ...values, offsets, nulls };
}

function spread(present: Int32Array, width: number, nulls: Uint8Array): Int32Array {
  const words = new Int32Array(nulls.length * width);
  for (let row = 0, from = 0; row < nulls.length; row++) {
    if (nulls[row] === 0)
      for (let word = 0; word < width; word++) words[row * width + word] = present[from++];
  }
  return words;
}

function listsOf(
  values: Values,
  repetitionLevels: Levels,
  definitionLevels: Levels,
  entryCount: number,
  { emptyLevel = 0, maxDefinition }: Leaf,
  length: number,
): Column {
  const offsets = new Int32Array(length + 1);
  if (repetitionLevels === 0 && definitionLevels === emptyLevel && entryCount === length)
    return { kind: 'list', offsets, items: values };
  const [repetitions, definitions] = [repetitionLevels, definitionLevels].map((levels) =>
    typeof levels === 'number' ? new Int32Array(entryCount).fill(levels) : levels,
  );
  const itemLevels = new Int32Array(definitions.length);
  let nulls: Uint8Array | undefined;
  let [row, itemCount] = [-1, 0];
  for (let entry = 0; entry < definitions.length; entry++) {
    if (repetitions[entry] === 0) row++;
    if (definitions[entry] > emptyLevel) itemLevels[itemCount++] = definitions[entry];
    else if (definitions[entry] < emptyLevel) (nulls ??= new Uint8Array(length))[row] = 1;
    offsets[row + 1] = itemCount;
  }
  if (row !== length - 1 || repetitions[0] !== 0) throw damaged();
  const items = withNulls(values, itemLevels.subarray(0, itemCount), maxDefinition);
  return { kind: 'list', offsets, items, nulls };
}
