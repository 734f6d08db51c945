import type { DataFile, FileTask, Rewrite, Table } from '@tickberg/iceberg';
import { batchesBehind, positionIn, type Lakehouse } from '@tickberg/lakehouse';
import type { Settings } from '@tickberg/runtime';
import type { Policy } from './policies';

export interface RoundOptions {
  /** Says what would be done, and changes nothing. */
  readonly isDryRun?: boolean;
  /**
   * How often rounds come. Files younger than this are left to the jobs that are reading them, and a partition
   * that is still being written is merged by degrees. With none, everything is merged at once.
   */
  readonly paceMs?: number;
  /** Only merges the files of late, at a cost that does not grow with the tables. */
  readonly isQuick?: boolean;
  readonly signal?: AbortSignal | undefined;
  readonly giveWay?: Rewrite['giveWay'];
}

/** One table's turn in a round. */
export interface Upkeep extends RoundOptions {
  readonly lakehouse: Lakehouse;
  readonly settings: Settings;
  readonly policy: Policy;
  /** The table as it is now. */
  readonly load: () => Promise<Table>;
}

/** Something that was done to a table, and to how much of it. */
export interface Done {
  readonly action:
    | 'age_out'
    | 'compact'
    | 'drop_deletes'
    | 'rewrite_manifests'
    | 'expire_snapshots'
    | 'delete_expired'
    | 'delete_orphans';
  /** Of files, manifests or snapshots. */
  readonly count: number;
  readonly bytes: number;
}

/** A commit that changes files and no row. */
export const REPLACE = { operation: 'replace' };
/** A job that commits all the time can win a race now and then. What is left waits for the next round. */
export const MAX_LOST_RACES = 3;

export function doneTo(action: Done['action'], files: readonly DataFile[]): Done {
  return { action, count: files.length, bytes: bytesIn(files) };
}

export function bytesIn(files: readonly DataFile[]): number {
  return files.reduce((sum, file) => sum + file.file_size_in_bytes, 0);
}

/** Tells the files of which the table's reader, if it has one, has taken every row. */
export async function takenTest(
  { lakehouse, policy }: Upkeep,
  table: Table,
): Promise<(task: FileTask) => boolean> {
  if (policy.reader === undefined) return () => true;
  const position = positionIn(table, await lakehouse.find({ name: policy.reader }));
  const upTo = batchesBehind(table, position) === 0 ? Infinity : position.sequenceNumber;
  return ({ sequenceNumber }) => sequenceNumber <= upTo;
}
