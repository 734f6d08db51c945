import { changedFiles, type DataFile, type Properties, type Table } from '@tickberg/iceberg';

/** In the summary of each of our snapshots. */
export const OWN_SUMMARY: Properties = { 'engine-name': 'tickberg' };

const MARK_KEY = 'tickberg.foreign-change';
const OWN_SEQUENCE_KEY = 'tickberg.sequence-number';

/**
 * A mark that changes whenever another engine may have changed the table's rows. It is empty until one
 * has. What we derive from a table keeps the mark it was made at, and is made again when that differs.
 */
export function foreignChangeMark(table: Table): string {
  const ownSequence = Number(table.property(OWN_SEQUENCE_KEY) ?? 0);
  let snapshot = table.snapshot;
  let oldestSeen = table.sequenceNumber + 1;
  // Compaction changes files and no row.
  while (
    snapshot !== undefined &&
    snapshot['sequence-number'] > ownSequence &&
    snapshot.summary.operation === 'replace'
  ) {
    const { 'parent-snapshot-id': parentId, 'sequence-number': sequence } = snapshot;
    oldestSeen = sequence;
    snapshot = table.metadata.snapshots.find((each) => each['snapshot-id'] === parentId);
  }
  const isUnchanged = (snapshot?.['sequence-number'] ?? oldestSeen - 1) === ownSequence;
  return isUnchanged
    ? (table.property(MARK_KEY) ?? '')
    : String((snapshot ?? table.snapshot)?.['snapshot-id']);
}

/** For each of our commits, so that the mark outlives the snapshot that caused it. */
export function carryForeignChange(table: Table): Properties {
  return {
    [MARK_KEY]: foreignChangeMark(table),
    [OWN_SEQUENCE_KEY]: String(table.metadata['last-sequence-number'] + 1),
  };
}

/** The files in which other engines have changed rows since that sequence number, or undefined if that is no longer known. */
export async function foreignlyChangedFiles(
  table: Table,
  sequenceNumber: number,
): Promise<DataFile[] | undefined> {
  const since = table.metadata.snapshots.find((snapshot) => snapshot['sequence-number'] === sequenceNumber);
  if (since === undefined && sequenceNumber > 0) return undefined;
  const changes = await changedFiles(table, since?.['snapshot-id']);
  return changes
    ?.filter(({ summary }) => summary['engine-name'] !== OWN_SUMMARY['engine-name'])
    .flatMap(({ added, removed, withNewDeletes }) => [...added, ...removed, ...withNewDeletes]);
}
