import type { Properties, Table } from '@tickberg/iceberg';
import type { ReplayMark } from '@tickberg/schema';

const REPLAYS_KEY = 'tickberg.replays';
/** A replay first takes all that is waiting to gold, so only those that run at once can have rows on their way. */
const KEPT_REPLAYS = 64;

/** The `undoCount` of each replay, by the `bronze_ingestion_timestamp` that its rows have. */
export type Replays = ReadonlyMap<number, number>;

/** The latest replays that have written to a silver table. It is how gold knows their rows. */
export function replaysOf(silver: Table): Replays {
  return new Map(JSON.parse(silver.property(REPLAYS_KEY) ?? '[]') as [number, number][]);
}

export function replaysState(silver: Table, marks: Iterable<ReplayMark>): Properties {
  const added = new Map(Array.from(marks, ({ micros, undoCount }) => [micros, undoCount]));
  if (added.size === 0) return {};
  const all = [...[...replaysOf(silver)].filter(([micros]) => !added.has(micros)), ...added];
  return { [REPLAYS_KEY]: JSON.stringify(all.slice(-KEPT_REPLAYS)) };
}
