import { valueReader, viewOfRows, type Batch, type Value } from '@tickberg/iceberg';
import * as z from 'zod';
import type { TimeRange } from '../filters';
import { compareValues, type Listing } from '../listing';
import { badParameter } from './refusal';

const CURSOR = z.tuple([
  z.string(),
  z.boolean(),
  z.int().min(1),
  z.array(z.union([z.int(), z.string(), z.null()])),
]);
const NOT_OURS = 'Expected the value of `next` from this route, with the same order.';

/** A place in a list, by the values of a row. It names no file or snapshot, so commits and compaction do not move it. */
export interface Cursor {
  readonly route: string;
  readonly isDescending: boolean;
  /** How many rows with this very key have been given. */
  readonly given: number;
  readonly key: readonly Value[];
}

export interface Page {
  readonly batches: readonly Batch[];
  readonly next: string | null;
}

export function toCursor(text: string): Cursor {
  try {
    const [route, isDescending, given, key] = CURSOR.parse(
      JSON.parse(Buffer.from(text, 'base64url').toString()),
    );
    return { route, isDescending, given, key };
  } catch {
    throw new Error(NOT_OURS);
  }
}

/** The part of the range that is not before the cursor, for a list whose key starts with the time. */
export function rangeAfter(cursor: Cursor | undefined, { fromMicros, toMicros }: TimeRange): TimeRange {
  const micros = cursor?.key[0];
  if (typeof micros !== 'number') return { fromMicros, toMicros };
  return cursor?.isDescending === true
    ? { fromMicros, toMicros: Math.min(toMicros ?? Infinity, micros + 1) }
    : { fromMicros: Math.max(fromMicros ?? 0, micros), toMicros };
}

/** Up to `limit` rows after the cursor. There is a `next` only if there is a row after them. */
export async function pageOf(
  { fields, key: names, batches: all }: Listing,
  list: Pick<Cursor, 'route' | 'isDescending'>,
  after: Cursor | undefined,
  limit: number,
): Promise<Page> {
  const keyFields = names.flatMap((name) => fields.filter((field) => field.name === name));
  const fits = ({ route, isDescending, key }: Cursor): boolean =>
    route === list.route &&
    isDescending === list.isDescending &&
    key.length === keyFields.length &&
    keyFields.every(({ type, required }, index) =>
      key[index] === null ? !required : (typeof key[index] === 'string') === (type === 'string'),
    );
  if (after !== undefined && !fits(after)) throw badParameter('cursor', NOT_OURS);
  const keysOf = ({ columns }: Batch): ((row: number) => Value[]) => {
    const readers = keyFields.map(({ name, type }) => valueReader(columns[name], type));
    return (row) => readers.map((read) => read(row));
  };
  const compare = (a: readonly Value[], b: readonly Value[]): number =>
    (list.isDescending ? -1 : 1) *
    a.reduce<number>((order, value, at) => order || compareValues(value, b[at]), 0);

  const batches: Batch[] = [];
  let [left, repeats] = [limit, after?.given ?? 0];
  for await (const batch of all) {
    let start = 0;
    if (after !== undefined && batches.length === 0) {
      for (const keyAt = keysOf(batch); start < batch.length; start++) {
        const order = compare(keyAt(start), after.key);
        if (order > 0 || (order === 0 && repeats-- <= 0)) break;
      }
    }
    const end = Math.min(batch.length, start + left);
    if (end > start) batches.push(viewOfRows(batch, start, end));
    left -= end - start;
    if (end < batch.length) return { batches, next: textOf(cursorAtEnd()) };
  }
  return { batches, next: null };

  function cursorAtEnd(): Cursor {
    const last = batches[batches.length - 1];
    const key = keysOf(last)(last.length - 1);
    let given = 0;
    for (const batch of batches.toReversed()) {
      for (let row = batch.length - 1, keyAt = keysOf(batch); row >= 0; row--, given++)
        if (compare(keyAt(row), key) !== 0) return { ...list, key, given };
    }
    return {
      ...list,
      key,
      given: given + (after !== undefined && compare(after.key, key) === 0 ? after.given : 0),
    };
  }
}

function textOf({ route, isDescending, given, key }: Cursor): string {
  return Buffer.from(JSON.stringify([route, isDescending, given, key])).toString('base64url');
}
