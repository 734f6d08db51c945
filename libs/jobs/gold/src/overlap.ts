import { groupBy, partitionPoint } from '@tickberg/iceberg';
import type { Period } from '@tickberg/lakehouse';
import { MICROS_PER_SECOND } from '@tickberg/schema';
import type { TradeKey } from './trade-keys';

/** A source's tick: the finest of a second, a millisecond and a microsecond that its times need. */
export function tickOf(trades: readonly TradeKey[]): number {
  return (
    [MICROS_PER_SECOND, 1000].find((tick) =>
      trades.every(({ timestampMicros }) => timestampMicros % tick === 0),
    ) ?? 1
  );
}

export function bySource(trades: readonly TradeKey[]): TradeKey[][] {
  return [...groupBy(trades, ({ sourceId }) => sourceId).values()];
}

export function periodOf(trades: readonly TradeKey[]): Period {
  const times = Float64Array.from(trades, ({ timestampMicros }) => timestampMicros).sort();
  return { fromMicros: times[0], toMicros: times[times.length - 1] };
}

/**
 * Those of one source's trades without ids that a better source accounts for: the ones inside a period that
 * it covers, and at a period's edge, where a coarse time cannot tell, the ones that match a trade of it.
 */
export function accountedFor(
  trades: readonly TradeKey[],
  covered: readonly Period[],
  others: readonly TradeKey[],
): TradeKey[] {
  if (covered.length === 0) return [];
  const tick = tickOf(trades);
  const slack = Math.max(tick, tickOf(others), 1000);
  const isInside = insideTest(covered, tick);
  // Each of the other trades matches once, and those of the same time have the first claim.
  const unclaimed = groupBy(others, (other) => matchKey(other, Math.floor(other.timestampMicros / slack)));
  const claim = (trade: TradeKey, slots: readonly number[]): boolean =>
    slots.some((slot) => {
      const candidates =
        unclaimed.get(matchKey(trade, Math.floor(trade.timestampMicros / slack) + slot)) ?? [];
      const index = candidates.findIndex(
        (other) => slot === 0 || Math.abs(other.timestampMicros - trade.timestampMicros) < 1000,
      );
      return index >= 0 && candidates.splice(index, 1).length > 0;
    });
  const inside = trades.filter(isInside);
  for (const trade of inside) claim(trade, [0]);
  return inside.concat(trades.filter((trade) => !isInside(trade) && claim(trade, [0, -1, 1])));
}

function matchKey({ keys, row }: TradeKey, slot: number): string {
  return `${slot} ${keys.amountsAt(row)}`;
}

function insideTest(periods: readonly Period[], tick: number): (trade: TradeKey) => boolean {
  const sorted = periods.toSorted((a, b) => a.fromMicros - b.fromMicros);
  let furthest = -Infinity;
  const reach = sorted.map(({ toMicros }) => (furthest = Math.max(furthest, toMicros)));
  return ({ timestampMicros }) => {
    const begun = partitionPoint(sorted, ({ fromMicros }) => fromMicros <= timestampMicros);
    return begun > 0 && timestampMicros + tick - 1 <= reach[begun - 1];
  };
}
