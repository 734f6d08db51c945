import {
  lengthOf,
  type BytesColumn,
  type Column,
  type DictionaryColumn,
  type FixedColumn,
  type ListColumn,
} from '../../columns/column';
import { rowsWhere, takeColumn } from '../../columns/take';
import { IcebergError } from '../../error';
import { isList, type Field, type ListType } from '../../spec/schema';
import type { SmallIntegers } from './rle';
import { ScratchWords } from './sink';

export type Values = FixedColumn | BytesColumn | DictionaryColumn;

/** A column as Parquet has it: the values that are there, and levels that say where they belong. */
export interface Leveled {
  /** Without nulls. Undefined when it would be empty. */
  readonly values: Values | undefined;
  /** One for each value, null and empty list. */
  readonly entryCount: number;
  /** An entry has a value where this is `maxDefinition`. */
  readonly definitions: SmallIntegers;
  readonly maxDefinition: number;
  /** For a list: 0 where an entry starts a row, 1 where it goes on with one. */
  readonly repetitions?: SmallIntegers;
}

const definitionScratch = new ScratchWords();
const repetitionScratch = new ScratchWords();

/** The levels last until the next call. */
export function withLevels(column: Column, { name, type, required }: Field): Leveled {
  if (required && column.nulls?.includes(1) === true) throw nullIn(name);
  if (column.kind === 'list' && isList(type)) return listWithLevels(column, type, required ? 0 : 1, name);
  if (column.kind === 'list' || isList(type)) throw wrongKind(column, name);
  const { nulls } = column;
  const entryCount = lengthOf(column);
  const maxDefinition = required ? 0 : 1;
  if (entryCount > 0 && nulls?.includes(1) !== true) {
    return { values: { ...column, nulls: undefined }, entryCount, definitions: maxDefinition, maxDefinition };
  }
  if (nulls?.includes(0) !== true) return { values: undefined, entryCount, definitions: 0, maxDefinition };
  const definitions = definitionScratch.take(entryCount);
  const present = rowsWhere(entryCount, (row) => (definitions[row] = 1 - nulls[row]) === 1);
  return { values: valuesAt(column, present), entryCount, definitions, maxDefinition };
}

/** `emptyLevel` is the definition level of an empty list. A null list's is one less, a null element's one more. */
function listWithLevels(column: ListColumn, type: ListType, emptyLevel: number, name: string): Leveled {
  const { offsets, items, nulls } = column;
  if (items.kind === 'list') throw wrongKind(items, name);
  const rowCount = lengthOf(column);
  const itemCount = offsets[rowCount] - offsets[0];
  const maxDefinition = emptyLevel + (type['element-required'] ? 1 : 2);
  if (itemCount === 0 && nulls === undefined) {
    return {
      values: undefined,
      entryCount: rowCount,
      definitions: emptyLevel,
      maxDefinition,
      repetitions: 0,
    };
  }
  const definitions = definitionScratch.take(rowCount + itemCount);
  const repetitions = repetitionScratch.take(rowCount + itemCount).fill(1);
  const present = new Int32Array(itemCount);
  let entryCount = 0;
  let valueCount = 0;
  for (let row = 0; row < rowCount; row++) {
    repetitions[entryCount] = 0;
    if (nulls?.[row] === 1) definitions[entryCount++] = 0;
    else if (offsets[row] === offsets[row + 1]) definitions[entryCount++] = emptyLevel;
    else {
      for (let item = offsets[row]; item < offsets[row + 1]; item++) {
        const isNull = items.nulls?.[item] === 1;
        if (isNull && type['element-required']) throw nullIn(`${name}.element`);
        definitions[entryCount++] = isNull ? maxDefinition - 1 : maxDefinition;
        if (!isNull) present[valueCount++] = item;
      }
    }
  }
  const values = valueCount === 0 ? undefined : valuesAt(items, present.subarray(0, valueCount));
  return { values, entryCount, definitions, maxDefinition, repetitions };
}

/** Of a list, Parquet counts the empty ones too. */
export function nullCountOf({ values, entryCount }: Leveled): number {
  return entryCount - (values === undefined ? 0 : lengthOf(values));
}

function valuesAt(column: Values, rows: Int32Array): Values {
  return takeColumn({ ...column, nulls: undefined }, rows) as Values;
}

function nullIn(name: string): IcebergError {
  return new IcebergError('corrupt', `The required column ${name} has a null.`);
}

export function wrongKind({ kind }: Column, name: string): TypeError {
  return new TypeError(`The column ${name} is given as ${kind} values that do not fit its type.`);
}
