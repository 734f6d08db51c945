import type { StoredFile } from '../storage/storage';
import type { Table } from '../table';
import { historyIn, isManifestList, reachOfTable } from './history';

/** Bounds the memory of one sweep. */
const MAX_LISTS = 5000;
const METADATA_VERSION = /\/v?(\d+)(-[^/]*)?(\.gz)?\.metadata\.json(\.gz)?$/;

export interface SweepRules {
  /** How long a file outlives its last snapshot, for the queries that are still reading it. */
  readonly graceMs: number;
  /** How old a file that was never seen in a snapshot must be. Until then, its writer may yet commit it. */
  readonly orphanAgeMs: number;
  /** Files that the table needs although no snapshot lists them. */
  readonly alsoNeeded: (table: Table) => readonly string[];
}

export interface Garbage {
  /** Only snapshots that expired before the grace period lead to these. */
  readonly expired: readonly StoredFile[];
  readonly orphans: readonly StoredFile[];
  /** Whether another sweep would find more, once these are deleted. */
  readonly hasMore: boolean;
}

/** The files in the table's own `data` and `metadata` folders that nothing needs. If it cannot be sure, it fails. */
export async function findGarbage(known: Table, rules: SweepRules): Promise<Garbage> {
  const { storage, nowMs } = known.warehouse;
  const startedMs = nowMs();
  const { lists, isAll } = await oldestLists(known, startedMs - rules.graceMs);
  // After the clock and the listing, so that no commit that they take in is missed.
  const table = await known.reload();
  const [expired, orphans]: StoredFile[][] = [[], []];
  if (table.property('gc.enabled') === 'false' || table.location !== known.location)
    return { expired, orphans, hasMore: false };
  const history = await historyIn(table, lists, await reachOfTable(table));
  for (const path of rules.alsoNeeded(table)) history.held.add(path);
  const oldestVersion = versionOf(table.metadata['metadata-log'].at(0)?.['metadata-file'] ?? '') ?? 0;
  const orphanMs = startedMs - Math.max(rules.orphanAgeMs, rules.graceMs);
  for (const folder of ['data', 'metadata']) {
    for await (const file of storage.list(`${table.location}/${folder}`)) {
      const { path, modifiedMs } = file;
      if (history.held.has(path) || path.endsWith('/version-hint.text')) continue;
      const version = versionOf(path);
      if (version !== undefined) {
        if (version < oldestVersion && modifiedMs <= startedMs - rules.graceMs) expired.push(file);
      } else if (history.expired.has(path)) expired.push(file);
      else if (isAll && modifiedMs <= orphanMs) orphans.push(file);
    }
  }
  return { expired, orphans, hasMore: !isAll && expired.length > 0 };
}

/** What lists a file goes after it, so a sweep that is cut off leaves the next one its evidence. */
export async function deleteGarbage(table: Table, { expired, orphans }: Garbage): Promise<void> {
  const stageOf = (file: StoredFile): number =>
    isManifestList(file) ? 2 : file.path.endsWith('.avro') ? 1 : 0;
  const files = [...expired, ...orphans].sort((a, b) => a.modifiedMs - b.modifiedMs);
  for (const stage of [0, 1, 2]) {
    const paths = files.filter((file) => stageOf(file) === stage).map(({ path }) => path);
    if (paths.length > 0) await table.warehouse.storage.delete(paths);
  }
}

/** The manifest lists written by that time, oldest first. If there are too many, those until an earlier time. */
async function oldestLists(table: Table, untilMs: number): Promise<{ lists: StoredFile[]; isAll: boolean }> {
  const limit = MAX_LISTS + table.metadata.snapshots.length;
  const oldest = (files: StoredFile[]): StoredFile[] =>
    files.sort((a, b) => a.modifiedMs - b.modifiedMs).slice(0, limit);
  let lists: StoredFile[] = [];
  let count = 0;
  for await (const file of table.warehouse.storage.list(`${table.location}/metadata`)) {
    if (!isManifestList(file) || file.modifiedMs > untilMs) continue;
    count++;
    if (lists.push(file) === 2 * limit) lists = oldest(lists);
  }
  return { lists: oldest(lists), isAll: count <= limit };
}

function versionOf(path: string): number | undefined {
  const digits = METADATA_VERSION.exec(path)?.[1];
  return digits === undefined ? undefined : Number(digits);
}
