import type { Properties, Table } from '@tickberg/iceberg';
import { foreignChangeMark } from './foreign-change';

const FOLLOWED_KEY = 'tickberg.followed';

/** A table as it was when one that is made from gold last agreed with it. */
export interface Seen {
  readonly mark: string;
  readonly sequenceNumber: number;
}

/** Undefined for a table that has never been written. */
export function followedBy(table: Table): { readonly gold: Seen; readonly own: Seen } | undefined {
  const text = table.property(FOLLOWED_KEY);
  return text === undefined ? undefined : (JSON.parse(text) as { gold: Seen; own: Seen });
}

/** Whether a table has taken account of what other engines did to gold, and to itself. */
export function hasFollowed(table: Table, gold: Table): boolean {
  const followed = followedBy(table);
  return (
    followed === undefined ||
    (followed.gold.mark === foreignChangeMark(gold) && followed.own.mark === foreignChangeMark(table))
  );
}

export function followedState(table: Table, gold: Table): Properties {
  return { [FOLLOWED_KEY]: JSON.stringify({ gold: seenNow(gold), own: seenNow(table) }) };
}

export function seenNow(table: Table): Seen {
  return { mark: foreignChangeMark(table), sequenceNumber: table.sequenceNumber };
}
