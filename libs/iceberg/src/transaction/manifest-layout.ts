import { groupBy } from '../group-by';
import { canWriteManifests } from '../spec/avro-schema';
import { compareScalars } from '../spec/bounds';
import { liveFileCount, type ManifestFile, type StoredEntry } from '../spec/manifest';
import type { Table } from '../table';

/** This many manifests of one size class are merged, so each entry is rewritten only a few times. */
const MERGE_FAN_IN = 8;
const FULL_ENTRIES = MERGE_FAN_IN ** 3;
/** Bounds the memory of one rewrite. */
const MAX_REWRITTEN_ENTRIES = 8 * FULL_ENTRIES;

/** The groups that every commit merges, which keeps the manifest list short. */
export function manifestsToMerge(table: Table, manifests: readonly ManifestFile[]): ManifestFile[][] {
  const small = manifests.filter((manifest) => liveFileCount(manifest) < FULL_ENTRIES);
  const sizeClass = (manifest: ManifestFile): number => liveFileCount(manifest).toString(MERGE_FAN_IN).length;
  return writableGroups(table, small, sizeClass, (group) => group.length >= MERGE_FAN_IN);
}

/** The groups that a rewrite sorts: manifests that are not yet full, and those of a bulk load that are too large to prune. */
export function manifestsToRewrite(table: Table, manifests: readonly ManifestFile[]): ManifestFile[][] {
  const isOversized = (manifest: ManifestFile): boolean => liveFileCount(manifest) > 2 * FULL_ENTRIES;
  const isSmall = (manifest: ManifestFile): boolean =>
    liveFileCount(manifest) > 0 && liveFileCount(manifest) < FULL_ENTRIES;
  const chosen: ManifestFile[] = [];
  let entries = 0;
  for (const manifest of [...manifests.filter(isSmall), ...manifests.filter(isOversized)]) {
    if (entries >= MAX_REWRITTEN_ENTRIES) break;
    entries += liveFileCount(manifest);
    chosen.push(manifest);
  }
  return writableGroups(
    table,
    chosen,
    () => 0,
    (group) => group.length > 1 || isOversized(group[0]),
  );
}

/** Full manifests, and the rest in a last one, each of neighbouring partitions. */
export function byPartition(entries: readonly StoredEntry[]): StoredEntry[][] {
  const sorted = entries.toSorted(({ data_file: a }, { data_file: b }) =>
    a.partition.reduce<number>((order, value, index) => {
      const other = b.partition[index];
      if (order !== 0 || value === other) return order;
      return value === null ? -1 : other === null ? 1 : compareScalars(value, other);
    }, 0),
  );
  return Array.from({ length: Math.ceil(sorted.length / FULL_ENTRIES) }, (_, index) =>
    sorted.slice(index * FULL_ENTRIES, (index + 1) * FULL_ENTRIES),
  );
}

function writableGroups(
  table: Table,
  manifests: readonly ManifestFile[],
  classOf: (manifest: ManifestFile) => number,
  isWanted: (group: readonly ManifestFile[]) => boolean,
): ManifestFile[][] {
  const groups = groupBy(manifests, (each) => `${each.content}/${each.partition_spec_id}/${classOf(each)}`);
  return [...groups.values()]
    .filter(isWanted)
    .filter(([first]) => canWriteManifests(table.spec(first.partition_spec_id), table.schema));
}
