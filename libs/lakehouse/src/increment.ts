import {
  batchOf,
  columnBounds,
  concatBatches,
  numberAt,
  numbersOf,
  planFiles,
  readFile,
  rowsBetween,
  rowsWhere,
  stretchesOf,
  takeRows,
  type Batch,
  type DataFile,
  type FileTask,
  type Table,
} from '@tickberg/iceberg';
import { lastBatches, type BatchNumbers } from './batches';
import { hasTaken, type Position } from './position';

/** The whole batches between two positions. */
export interface Increment {
  readonly source: Table;
  readonly from: Position;
  readonly to: Position;
  /** After a compaction these hold other batches too. */
  readonly tasks: readonly FileTask[];
  /** Whether the limit left something for another step. */
  readonly hasMore: boolean;
}

export interface IncrementLimit {
  /** Batches are taken until their files' weights reach 1. */
  readonly weigh: (file: DataFile) => number;
  /** Go no further than another reader has. */
  readonly upTo?: BatchNumbers;
}

interface Candidate {
  readonly task: FileTask;
  readonly writers: readonly string[];
  readonly firstBatch: number;
  readonly lastBatch: number;
}

/** What is new in `source`, or undefined if nothing is. It costs what is new, not what is stored. */
export async function planIncrement(
  source: Table,
  from: Position,
  limit: IncrementLimit,
): Promise<Increment | undefined> {
  const committed = lastBatches(source);
  const available = limit.upTo ?? committed;
  if (Object.entries(available).every(([writer, last = 0]) => hasTaken(from, writer, last))) return undefined;
  const candidates = (await planFiles(source, { afterSequenceNumber: from.sequenceNumber })).map((task) =>
    candidateOf(source, task, Object.keys(committed)),
  );
  const holdsBetween = (after: BatchNumbers, upTo: BatchNumbers) => (each: Candidate) =>
    each.writers.some(
      (writer) =>
        Math.min(each.lastBatch, upTo[writer] ?? 0) > Math.max(each.firstBatch - 1, after[writer] ?? 0),
    );

  const waiting = candidates.filter(holdsBetween(from.batches, available));
  let batches = { ...from.batches };
  let weight = 0;
  for (const { task, writers, lastBatch } of waiting) {
    if (weight >= 1) break;
    weight += limit.weigh(task.file);
    for (const writer of writers)
      batches[writer] = Math.max(batches[writer] ?? 0, Math.min(lastBatch, available[writer] ?? 0));
  }
  const hasMore = waiting.some(holdsBetween(batches, available));
  // A batch may have no file: all its rows were duplicates, or have since been deleted.
  if (!hasMore) batches = furthest(batches, available);
  const firstUnread = candidates.find(holdsBetween(batches, committed));
  const sequenceNumber =
    firstUnread === undefined ? source.sequenceNumber : firstUnread.task.sequenceNumber - 1;
  return {
    source,
    from,
    to: { uuid: from.uuid, batches, sequenceNumber },
    tasks: waiting.filter(holdsBetween(from.batches, batches)).map(({ task }) => task),
    hasMore,
  };
}

export function furthest(a: BatchNumbers, b: BatchNumbers): BatchNumbers {
  return Object.fromEntries(
    Object.keys({ ...a, ...b }).map((writer) => [writer, Math.max(a[writer] ?? 0, b[writer] ?? 0)]),
  );
}

function candidateOf(source: Table, task: FileTask, allWriters: readonly string[]): Candidate {
  const [lowWriter = -Infinity, highWriter = Infinity] = columnBounds(task.file, source.field('writer_id'));
  const [firstBatch = 0, lastBatch = Infinity] = columnBounds(task.file, source.field('batch_no'));
  const writers = allWriters.filter(
    (writer) => Number(writer) >= Number(lowWriter) && Number(writer) <= Number(highWriter),
  );
  return { task, writers, firstBatch: Number(firstBatch), lastBatch: Number(lastBatch) };
}

/** The increment's rows, with each writer's batches in order. */
export async function readIncrement({ source, from, to, tasks }: Increment): Promise<Batch> {
  const parts: Batch[] = [];
  for (const task of tasks) {
    for await (const batch of readFile(source, task)) {
      parts.push(
        rowsOfBatches(
          batch,
          (writerId, batchNo) => !hasTaken(from, writerId, batchNo) && hasTaken(to, writerId, batchNo),
        ),
      );
    }
    // It was kept for this reader.
    source.warehouse.batches.delete(task.file.file_path);
  }
  return parts.length === 0 ? batchOf([], source.schema.fields) : inBatchOrder(concatBatches(parts));
}

function rowsOfBatches(rows: Batch, isWanted: (writerId: number, batchNo: number) => boolean): Batch {
  const { writer_id: writers, batch_no: numbers } = rows.columns;
  const stretches = stretchesOf(rows.length, [writers, numbers]);
  const wanted = stretches.filter(([start]) => isWanted(numberAt(writers, start), numberAt(numbers, start)));
  if (wanted.length === stretches.length) return rows;
  const flags = new Uint8Array(rows.length);
  for (const [start, end] of wanted) flags.fill(1, start, end);
  return takeRows(
    rows,
    rowsWhere(rows.length, (row) => flags[row] === 1),
  );
}

/** Commit order is batch order, until another engine compacts the files. */
function inBatchOrder(rows: Batch): Batch {
  const { batch_no: column } = rows.columns;
  const order = stretchesOf(rows.length, [column]).map(([start]) => numberAt(column, start));
  if (order.every((number, at) => at === 0 || number >= order[at - 1])) return rows;
  const numbers = numbersOf(column);
  return takeRows(
    rows,
    rowsBetween(0, rows.length).sort((a, b) => numbers[a] - numbers[b] || a - b),
  );
}
