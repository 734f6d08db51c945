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
import { isList, type FieldType, type PrimitiveType } from '../../spec/schema';
import { storedTypeOf } from '../write/stored-type';
import { readDeltaText, readPlainBytes } from './byte-values';
import { Cursor, damaged } from './cursor';
import { lookUp, readDeltaIntegers, readPlainFixed } from './fixed-values';
import type { Leaf } from './footer';
import type { Page, Pages } from './pages';
import { onlyValue, readRle } from './rle';

/** Parquet's numbers for them. */
const Encoding = { plain: 0, deltaIntegers: 5, deltaText: 7, dictionary: 8 } as const;

type Values = FixedColumn | BytesColumn | DictionaryColumn;
/** A number stands for that level throughout. */
type Levels = Int32Array | number;

/** One chunk's rows. */
export function readColumn(pages: Pages, leaf: Leaf, type: FieldType, length: number): Column {
  const { maxDefinition, emptyLevel = 0 } = leaf;
  const repetitions = readLevels(pages.data, isList(type) ? 1 : 0);
  const definitions = readLevels(pages.data, maxDefinition);
  const values = readValues(
    { ...pages, data: countingValues(pages.data, definitions, maxDefinition) },
    isList(type) ? type.element : type,
  );
  const entryCount = countOf(pages.data);
  if (!isList(type)) {
    if (typeof definitions !== 'number') return withNulls(values, definitions, maxDefinition);
    return definitions === maxDefinition ? values : constantColumn(type, null, length);
  }
  if (repetitions === 0 && definitions === emptyLevel && entryCount === length)
    return { kind: 'list', offsets: new Int32Array(length + 1), items: values };
  const spelled = (levels: Levels): Int32Array =>
    typeof levels === 'number' ? new Int32Array(entryCount).fill(levels) : levels;
  return listsOf(values, spelled(repetitions), spelled(definitions), leaf, length);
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
  for (const { body, count } of parts) readRle(body, bits, levels, at, (at += count));
  checkBelow(levels, greatest + 1);
  return levels;
}

function checkBelow(numbers: Int32Array, limit: number): void {
  for (let at = 0; at < numbers.length; at++) if (numbers[at] >= limit) throw damaged();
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

function readValues({ dictionary, data, encoding }: Pages, type: PrimitiveType): Values {
  const count = countOf(data);
  if (count === 0) return constantColumn(type, null, 0) as Values;
  const { sizeBytes } = storedTypeOf(type);
  if (encoding === Encoding.plain) return readPlain(data, type);
  if (encoding === Encoding.deltaText && type === 'string') return asText(readDeltaText(data, count));
  if (encoding === Encoding.deltaIntegers && (sizeBytes === 4 || sizeBytes === 8))
    return readDeltaIntegers(data, count, sizeBytes / 4);
  if (encoding !== Encoding.dictionary || dictionary === undefined || type === 'binary') throw damaged();
  const entries = readPlain([dictionary], type);
  if (dictionary.count === 1) return constantColumn(type, valueAt(entries, type, 0), count) as Values;
  const codes = new Int32Array(count);
  let at = 0;
  for (const { body, count: inPage } of data) readRle(body, body.byte(), codes, at, (at += inPage));
  checkBelow(codes, dictionary.count);
  if (entries.kind === 'fixed') return lookUp(entries, codes);
  const values = Array.from({ length: dictionary.count }, (_, code) => textAt(entries, code));
  return { kind: 'dictionary', codes, values };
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
  repetitions: Int32Array,
  definitions: Int32Array,
  { emptyLevel = 0, maxDefinition }: Leaf,
  length: number,
): Column {
  const offsets = new Int32Array(length + 1);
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
