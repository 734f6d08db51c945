import { hash } from 'node:crypto';
import { batchOf, rowsOf, scanTable, writeDataFiles, type Table } from '@tickberg/iceberg';
import { dayOf, DLQ_TABLE, type DlqRow } from '@tickberg/schema';
import { nextBatch } from './batches';
import { Tally } from './counts';
import { furthest, type Increment } from './increment';
import type { Lakehouse } from './lakehouse';
import { hasTaken, positionIn, positionState } from './position';
import { commitStep } from './step';

export interface Rejected {
  /** The batch of the source table that it came in. */
  readonly writerId: number;
  readonly batchNo: number;
  readonly row: Omit<DlqRow, 'error_timestamp' | 'dlq_date'>;
}

const IDENTITY = [
  'source_id',
  'kafka_partition',
  'kafka_offset',
  'line',
  'error_reason',
  'error_detail',
  'raw_record',
] as const;
type Identity = Pick<DlqRow, (typeof IDENTITY)[number]>;

/**
 * Call it before committing the rest of the increment. The DLQ keeps its own position in the source, so
 * a crash between the two commits neither loses nor repeats a row. A record that is already there, from
 * an earlier import of its file, is counted as `repeated` and not stored again.
 */
export async function commitRejected(
  lakehouse: Lakehouse,
  increment: Increment,
  rejected: readonly Rejected[],
): Promise<void> {
  const { source, to } = increment;
  while (rejected.length > 0) {
    const dlq = await lakehouse.open(DLQ_TABLE);
    const position = positionIn(source, dlq);
    const untaken = rejected
      .filter(({ writerId, batchNo }) => !hasTaken(position, writerId, batchNo))
      .map(({ row }) => row);
    if (untaken.length === 0) return;
    const seen = await storedIdentities(dlq, untaken);
    const now = lakehouse.nowMicros();
    const rows = untaken
      .filter((row) => seen.size < seen.add(identityOf(row)).size)
      .map((row) => ({ ...row, error_timestamp: now, dlq_date: dayOf(now) }));
    const tally = new Tally();
    tally.add({ rows: rows.length, repeated: untaken.length - rows.length });
    const add = await writeDataFiles(dlq, batchOf(rows, dlq.schema.fields));
    // Taking a batch number voids this step if any other has added rows since we looked.
    const state = {
      ...nextBatch(dlq, 0).state,
      ...positionState(source, { ...position, batches: furthest(position.batches, to.batches) }),
    };
    if ((await commitStep(dlq, { add, tally, state })) !== undefined) return;
  }
}

async function storedIdentities(dlq: Table, rows: readonly Identity[]): Promise<Set<string>> {
  const offsets = Float64Array.from(rows, (row) => row.kafka_offset ?? 0).sort();
  const filter = {
    source_id: [...new Set(rows.map((row) => row.source_id))],
    kafka_offset: { min: offsets[0], max: offsets.at(-1) },
  };
  const identities = new Set<string>();
  for await (const batch of scanTable(dlq, { columns: IDENTITY, filter })) {
    for (const row of rowsOf(batch, dlq.schema.fields)) identities.add(identityOf(row as Identity));
  }
  return identities;
}

function identityOf(row: Identity): string {
  return JSON.stringify(
    IDENTITY.map((name) => (name === 'raw_record' ? hash('sha1', row[name]) : row[name])),
  );
}
