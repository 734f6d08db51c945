import { hash } from 'node:crypto';
import {
  batchOf,
  planFiles,
  readFile,
  rowsOf,
  scanTable,
  writeDataFiles,
  type Batch,
  type DataFile,
  type Filter,
  type Table,
} from '@tickberg/iceberg';
import { bronzeTable, dayOf, DLQ_TABLE, type DlqRow } from '@tickberg/schema';
import { nextBatch } from './batches';
import { Tally } from './counts';
import { furthest, type Increment } from './increment';
import type { Lakehouse } from './lakehouse';
import { hasTaken, positionIn, positionState } from './position';
import { rewriteFile } from './rewrite';
import { commitStep } from './step';

/** A batch of the source table. */
export interface SourceBatch {
  readonly writerId: number;
  readonly batchNo: number;
}

export interface Rejected extends SourceBatch {
  readonly row: Omit<DlqRow, 'error_timestamp' | 'dlq_date'>;
}

/** Rows of the DLQ on which an increment gives a new verdict. */
export interface Retry {
  /** It lets through at least all of them. */
  readonly filter: Filter;
  /** The batch that tries this row's record again, if any does. */
  batchOf(row: DlqRow): SourceBatch | undefined;
}

interface Removed {
  readonly add: DataFile[];
  readonly remove: DataFile[];
  readonly count: number;
}

const NONE_REMOVED: Removed = { add: [], remove: [], count: 0 };

const IDENTITY = [
  'bronze_source',
  'source_id',
  'kafka_partition',
  'kafka_offset',
  'context',
  'line',
  'error_reason',
  'error_detail',
  'raw_record',
] as const;
type Identity = Pick<DlqRow, (typeof IDENTITY)[number]>;

/**
 * Call it before committing the rest of the increment. The DLQ keeps its own position in the source, so
 * a crash between the two commits neither loses nor repeats a row. A record that is already there, from
 * an earlier import of its file, is counted as `repeated` and not stored again. A row that was tried again
 * and not rejected in the same words is removed, and counted as `replayed`.
 */
export async function commitRejected(
  lakehouse: Lakehouse,
  { source, to }: Pick<Increment, 'source' | 'to'>,
  rejected: readonly Rejected[],
  retry?: Retry,
): Promise<void> {
  while (rejected.length > 0 || retry !== undefined) {
    const dlq = await lakehouse.open(DLQ_TABLE);
    const position = positionIn(source, dlq);
    const isUntaken = (batch: SourceBatch | undefined): boolean =>
      batch !== undefined && !hasTaken(position, batch.writerId, batch.batchNo);
    const untaken = rejected.filter(isUntaken).map(({ row }) => row);
    const identities = untaken.map(identityOf);
    const standing = new Set(identities);
    const removed =
      retry === undefined
        ? NONE_REMOVED
        : await without(
            dlq,
            retry.filter,
            (row) => isUntaken(retry.batchOf(row)) && !standing.has(identityOf(row)),
          );
    if (untaken.length === 0 && removed.count === 0) return;
    const seen = await storedIdentities(dlq, untaken);
    const now = lakehouse.nowMicros();
    const rows = untaken
      .filter((_, index) => seen.size < seen.add(identities[index]).size)
      .map((row) => ({ ...row, error_timestamp: now, dlq_date: dayOf(now) }));
    const tally = new Tally();
    tally.add({ rows: rows.length, repeated: untaken.length - rows.length, replayed: removed.count });
    const add = removed.add.concat(await writeDataFiles(dlq, batchOf(rows, dlq.schema.fields)));
    // Taking a batch number voids this step if any other has added rows since we looked.
    const state = {
      ...nextBatch(dlq, 0).state,
      ...positionState(source, { ...position, batches: furthest(position.batches, to.batches) }),
    };
    if ((await commitStep(dlq, { add, remove: removed.remove, tally, state })) !== undefined) return;
  }
}

/** Removes one source's rows of a venue, and counts them as `replayed`. */
export async function removeRejected(
  lakehouse: Lakehouse,
  exchange: string,
  sourceId: string,
): Promise<void> {
  const { name } = bronzeTable(exchange);
  for (;;) {
    const dlq = await lakehouse.open(DLQ_TABLE);
    const { add, remove, count } = await without(
      dlq,
      { bronze_source: [name], source_id: [sourceId] },
      (row) => row.bronze_source === name && row.source_id === sourceId,
    );
    if (count === 0) return;
    const tally = new Tally();
    tally.add({ replayed: count });
    if ((await commitStep(dlq, { add, remove, tally, state: nextBatch(dlq, 0).state })) !== undefined) return;
  }
}

/** Rewrites the files in which `filter` finds a row that is to go. */
async function without(dlq: Table, filter: Filter, isToGo: (row: DlqRow) => boolean): Promise<Removed> {
  const verdicts = (batch: Batch): boolean[] =>
    rowsOf(batch, dlq.schema.fields).map((row) => isToGo(row as DlqRow));
  const [add, remove]: DataFile[][] = [[], []];
  let count = 0;
  for (const task of await planFiles(dlq, { filter })) {
    let isChanged = false;
    for await (const batch of readFile(dlq, task, { filter })) isChanged ||= verdicts(batch).includes(true);
    if (!isChanged) continue;
    const files = await rewriteFile(dlq, task, (batch) => {
      const goes = verdicts(batch);
      count += goes.filter(Boolean).length;
      return (row) => !goes[row];
    });
    add.push(...files);
    remove.push(task.file);
  }
  return { add, remove, count };
}

async function storedIdentities(dlq: Table, rows: readonly Identity[]): Promise<Set<string>> {
  const identities = new Set<string>();
  if (rows.length === 0) return identities;
  const offsets = Float64Array.from(rows, (row) => row.kafka_offset ?? 0).sort();
  const filter = {
    source_id: [...new Set(rows.map((row) => row.source_id))],
    kafka_offset: { min: offsets[0], max: offsets.at(-1) },
  };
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
