import { valueReader, type Value } from '@tickberg/iceberg';
import * as z from 'zod';
import type { Interval } from '../filters';
import { compareValues, type Listing } from '../listing';
import { sliceOf, type Page } from '../result';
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

export interface Paged {
  readonly parts: readonly Page[];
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
export function rangeAfter(cursor: Cursor | undefined, { fromMicros, toMicros }: Interval): Interval {
  const micros = cursor?.key[0];
  if (typeof micros !== 'number') return { fromMicros, toMicros };
  return cursor?.isDescending === true
    ? { fromMicros, toMicros: Math.min(toMicros ?? Infinity, micros + 1) }
    : { fromMicros: Math.max(fromMicros ?? 0, micros), toMicros };
}

/** Up to `limit` rows after the cursor. There is a `next` only if there is a row after them. */
export async function pageOf(
  { fields, key: names, parts: all }: Listing,
  list: Pick<Cursor, 'route' | 'isDescending'>,
  after: Cursor | undefined,
  limit: number,
): Promise<Paged> {
  const keyFields = names.flatMap((name) => fields.filter((field) => field.name === name));
  const fits = ({ route, isDescending, key }: Cursor): boolean =>
    route === list.route &&
    isDescending === list.isDescending &&
    key.length === keyFields.length &&
    keyFields.every(({ type, required }, index) =>
      key[index] === null ? !required : (typeof key[index] === 'string') === (type === 'string'),
    );
  if (after !== undefined && !fits(after)) throw badParameter('cursor', NOT_OURS);
  const keysOf = (part: Page): ((row: number) => Value[]) => {
    if (!('columns' in part)) return (row) => names.map((name) => part[row][name]);
    const readers = keyFields.map(({ name, type }) => valueReader(part.columns[name], type));
    return (row) => readers.map((read) => read(row));
  };
  const compare = (a: readonly Value[], b: readonly Value[]): number =>
    (list.isDescending ? -1 : 1) *
    a.reduce<number>((order, value, at) => order || compareValues(value, b[at]), 0);

  const parts: Page[] = [];
  let [left, repeats] = [limit, after?.given ?? 0];
  for await (const part of all) {
    let start = 0;
    if (after !== undefined && parts.length === 0) {
      for (const keyAt = keysOf(part); start < part.length; start++) {
        const order = compare(keyAt(start), after.key);
        if (order > 0 || (order === 0 && repeats-- <= 0)) break;
      }
    }
    const end = Math.min(part.length, start + left);
    if (end > start) parts.push(sliceOf(part, start, end));
    left -= end - start;
    if (end < part.length) return { parts, next: textOf(cursorAtEnd()) };
  }
  return { parts, next: null };

  function cursorAtEnd(): Cursor {
    const last = parts[parts.length - 1];
    const key = keysOf(last)(last.length - 1);
    let given = 0;
    for (const part of parts.toReversed()) {
      for (let row = part.length - 1, keyAt = keysOf(part); row >= 0; row--, given++)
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
