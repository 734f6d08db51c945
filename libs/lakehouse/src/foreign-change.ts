import type { Properties, Table } from '@tickberg/iceberg';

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
