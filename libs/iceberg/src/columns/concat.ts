import { bytesColumn } from './build';
import {
  lengthOf,
  mapColumns,
  type Batch,
  type BytesColumn,
  type Column,
  type DictionaryColumn,
} from './column';
import { wordsOf } from './read';
import { takeColumn } from './take';

/** One or more batches with the same columns, end to end. */
export function concatBatches<Name extends string>(batches: readonly Batch<Name>[]): Batch<Name> {
  if (batches.length === 1) return batches[0];
  const length = batches.reduce((sum, batch) => sum + batch.length, 0);
  return mapColumns(batches[0], length, (_, name) =>
    concatColumns(batches.map((batch) => batch.columns[name])),
  );
}

/** A text column with every value spelled out. */
export function expandText(column: Column): BytesColumn {
  if (column.kind === 'bytes') return column;
  if (column.kind !== 'dictionary') throw new TypeError(`A ${column.kind} column has no text.`);
  const values = bytesColumn([...column.values, ''].map((value) => Buffer.from(value)));
  return { ...(takeColumn(values, column.codes) as BytesColumn), nulls: column.nulls };
}

function concatColumns(columns: readonly Column[]): Column {
  const [first] = columns;
  const nulls = columns.some((column) => column.nulls !== undefined)
    ? Buffer.concat(columns.map((column) => column.nulls ?? new Uint8Array(lengthOf(column))))
    : undefined;
  if (first.kind === 'fixed') return { ...first, words: concatWords(columns.map(wordsOf)), nulls };
  if (columns.every((column) => column.kind === 'dictionary'))
    return { ...mergeDictionaries(columns), nulls };
  if (columns.every((column) => column.kind === 'list')) {
    const items = concatColumns(columns.map((column) => column.items));
    return { kind: 'list', offsets: concatOffsets(columns), items, nulls };
  }
  const texts = columns.map(expandText);
  return {
    kind: 'bytes',
    offsets: concatOffsets(texts),
    bytes: Buffer.concat(texts.map(({ bytes }) => bytes)),
    nulls,
  };
}

export function concatWords(parts: readonly Int32Array[]): Int32Array {
  const words = new Int32Array(parts.reduce((sum, part) => sum + part.length, 0));
  let at = 0;
  for (const part of parts) {
    words.set(part, at);
    at += part.length;
  }
  return words;
}

function concatOffsets(columns: readonly { readonly offsets: Int32Array }[]): Int32Array {
  const joined = new Int32Array(columns.reduce((sum, { offsets }) => sum + offsets.length - 1, 1));
  let at = 0;
  for (const { offsets } of columns) {
    const base = joined[at];
    for (let row = 1; row < offsets.length; row++) joined[++at] = base + offsets[row];
  }
  return joined;
}

function mergeDictionaries(columns: readonly DictionaryColumn[]): DictionaryColumn {
  const values = [...new Set(columns.flatMap((column) => column.values))];
  const codeOf = new Map(values.map((value, code) => [value, code]));
  const parts = columns.map((column) => {
    const recoded = Int32Array.from(column.values, (value) => codeOf.get(value) ?? 0);
    return column.codes.map((code) => recoded[code]);
  });
  return { kind: 'dictionary', codes: concatWords(parts), values };
}
