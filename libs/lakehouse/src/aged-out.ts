import type { Properties, Table } from '@tickberg/iceberg';

const AGED_OUT_KEY = 'tickberg.aged-out-before';

/** Retention has removed partitions only of days before this one. It is 0 while it has removed none. */
export function agedOutBefore(table: Table): number {
  return Number(table.property(AGED_OUT_KEY) ?? 0);
}

export function agedOutState(table: Table, beforeDay: number): Properties {
  return { [AGED_OUT_KEY]: String(Math.max(beforeDay, agedOutBefore(table))) };
}
