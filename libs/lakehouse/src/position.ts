import type { Properties, Table } from '@tickberg/iceberg';
import { lastBatches, type BatchNumbers } from './batches';

const POSITION_PREFIX = 'tickberg.position.';

/** How far a reader has come in a table. It needs none of that table's old snapshots or files. */
export interface Position {
  /** A table made again under the same name is read from its start. */
  readonly uuid: string;
  /** The last batch taken of each writer. */
  readonly batches: BatchNumbers;
  /** Only a shortcut for planning: no file committed by this sequence number holds anything new. */
  readonly sequenceNumber: number;
}

/** The position in `source` that was committed with `reader`'s data. */
export function positionIn(source: Table, reader: Table | undefined): Position {
  const uuid = source.metadata['table-uuid'];
  const stored = JSON.parse(
    reader?.property(POSITION_PREFIX + source.name.name) ?? 'null',
  ) as Position | null;
  return stored?.uuid === uuid ? stored : { uuid, batches: {}, sequenceNumber: 0 };
}

/** The position of a reader that has taken everything. */
export function positionAtEnd(source: Table): Position {
  return {
    uuid: source.metadata['table-uuid'],
    batches: lastBatches(source),
    sequenceNumber: source.sequenceNumber,
  };
}

/** The position of a reader that has taken only what both have. */
export function leastOf(a: Position, b: Position): Position {
  const batches = Object.entries(a.batches).map(
    ([writer, last = 0]) => [writer, Math.min(last, b.batches[writer] ?? 0)] as const,
  );
  return {
    uuid: a.uuid,
    batches: Object.fromEntries(batches),
    sequenceNumber: Math.min(a.sequenceNumber, b.sequenceNumber),
  };
}

export function positionState(source: Table, position: Position): Properties {
  return { [POSITION_PREFIX + source.name.name]: JSON.stringify(position) };
}

export function hasTaken(position: Position, writerId: number | string, batchNo: number): boolean {
  return batchNo <= (position.batches[writerId] ?? 0);
}

export function batchesBehind(source: Table, position: Position): number {
  const behind = Object.entries(lastBatches(source)).map(
    ([writer, last = 0]) => last - (position.batches[writer] ?? 0),
  );
  return behind.reduce((sum, count) => sum + Math.max(0, count), 0);
}
