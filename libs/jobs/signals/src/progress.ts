import type { Properties, Table } from '@tickberg/iceberg';
import {
  followedBy,
  followedState,
  joinRanges,
  leastOf,
  positionIn,
  positionState,
  type Position,
  type Seen,
  type TimeRange,
} from '@tickberg/lakehouse';
import { TickbergError } from '@tickberg/schema';
import { DETECTORS } from './detectors';
import { EVERY_MARKET, Scope, timeOf } from './scope';

const OPEN_KEY = 'tickberg.open-windows';
const SOURCE_KEY = 'tickberg.source-namespace';
/** The latest `detected_at`. Each step raises it, which voids a rival's. */
const DETECTED_KEY = 'tickberg.detected-at';

/** How far every signal table has come. */
export interface Progress {
  readonly position: Position;
  /** Gold as each table last saw it. */
  readonly seen: readonly Seen[];
  /** For each detector, the windows that it has yet to look at, since they were open. */
  readonly open: readonly Scope[];
}

/** That of the table that is furthest behind. Work that another has done already changes nothing in it. */
export function storedProgress(tables: readonly Table[], gold: Table): Progress {
  for (const table of tables) refuseOtherSource(table, gold);
  const ranges = tables.flatMap((table) => JSON.parse(table.property(OPEN_KEY) ?? '[]') as TimeRange[]);
  return {
    position: tables.map((table) => positionIn(gold, table)).reduce(leastOf),
    seen: tables.flatMap((table) => followedBy(table)?.gold ?? []),
    open: DETECTORS.map(
      ({ windowMicros }) => new Scope(windowMicros === undefined ? [] : timeOf(EVERY_MARKET, ranges)),
    ),
  };
}

export function progressState(table: Table, gold: Table, { position, open }: Progress): Properties {
  return {
    ...positionState(gold, position),
    ...followedState(table, gold),
    [OPEN_KEY]: JSON.stringify(
      joinRanges(open.flatMap(({ parts }) => parts)).map(({ min, max }) => ({ min, max })),
    ),
  };
}

export function lastDetectedMicros(table: Table): number {
  return Number(table.property(DETECTED_KEY) ?? 0);
}

export function detectedState(micros: number, gold: Table): Properties {
  return { [DETECTED_KEY]: String(micros), [SOURCE_KEY]: gold.name.namespace };
}

/** Two lakehouses in one catalog would each retract the other's alerts. The other jobs need not stop for it. */
function refuseOtherSource(table: Table, gold: Table): void {
  const source = table.property(SOURCE_KEY);
  if (source === undefined || source === gold.name.namespace) return;
  throw new TickbergError(
    'unavailable',
    `${table.name.namespace} holds the signals of ${source}, and not of ${gold.name.namespace}. Give signals.namespace another name.`,
  );
}
