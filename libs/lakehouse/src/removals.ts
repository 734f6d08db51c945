import { hash } from 'node:crypto';
import { groupBy, type Properties, type Table } from '@tickberg/iceberg';
import type { Increment } from './increment';
import { hasTaken } from './position';
import { propertiesUnder } from './properties';

const REMOVALS_PREFIX = 'tickberg.removals.';
const KEPT_REMOVALS = 32;

/** Days of a market from which one of gold's batches took rows: to put better ones in their place, or as an undo. */
export interface Removal {
  readonly batchNo: number;
  readonly symbol: string;
  readonly firstDay: number;
  readonly lastDay: number;
}

/** Each venue is one writer of gold, so venues run side by side. */
export function goldWriterId(exchange: string): number {
  return parseInt(hash('sha256', exchange).slice(0, 12), 16);
}

/** Readers find new rows by their batch, but removed rows only here. Old entries merge, so none is lost. */
export function removalsState(gold: Table, exchange: string, added: readonly Removal[]): Properties {
  if (added.length === 0) return {};
  const all = [...storedRemovals(gold, exchange), ...added];
  const merged = Array.from(
    groupBy(all.slice(0, -KEPT_REMOVALS), ({ symbol }) => symbol).values(),
    (removals) =>
      removals.reduce((a, b) => ({
        ...b,
        firstDay: Math.min(a.firstDay, b.firstDay),
        lastDay: Math.max(a.lastDay, b.lastDay),
      })),
  );
  return { [REMOVALS_PREFIX + exchange]: JSON.stringify([...merged, ...all.slice(-KEPT_REMOVALS)]) };
}

/** The removals that an increment of gold's batches made. */
export function removalsIn({ source, from, to }: Increment): (Removal & { readonly exchange: string })[] {
  return propertiesUnder(source, REMOVALS_PREFIX)
    .flatMap(([exchange]) => storedRemovals(source, exchange).map((removal) => ({ ...removal, exchange })))
    .filter(
      ({ exchange, batchNo }) =>
        !hasTaken(from, goldWriterId(exchange), batchNo) && hasTaken(to, goldWriterId(exchange), batchNo),
    );
}

function storedRemovals(gold: Table, exchange: string): Removal[] {
  return JSON.parse(gold.property(REMOVALS_PREFIX + exchange) ?? '[]') as Removal[];
}
