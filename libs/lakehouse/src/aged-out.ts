import type { Properties, Table } from '@tickberg/iceberg';
import { foreignChangeMark } from './foreign-change';

const AGED_OUT_KEY = 'tickberg.aged-out-before';

/** Retention has removed partitions only of days before this one. It is 0 while it has removed none. */
export function agedOutBefore(table: Table): number {
  return Number(table.property(AGED_OUT_KEY) ?? 0);
}

/** A market's earlier days may be missing from the table: they aged out, or another engine deleted them. */
export function firstIntactDay(table: Table): number {
  return foreignChangeMark(table) === '' ? agedOutBefore(table) : Infinity;
}

export function agedOutState(table: Table, beforeDay: number): Properties {
  return { [AGED_OUT_KEY]: String(Math.max(beforeDay, agedOutBefore(table))) };
}
