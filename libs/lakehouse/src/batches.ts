import { constantColumn, type Batch, type Properties, type Table } from '@tickberg/iceberg';
import { numbersUnder } from './properties';

const BATCH_PREFIX = 'tickberg.batch.';

/** A batch number for each writer id. */
export type BatchNumbers = Readonly<Partial<Record<string, number>>>;

export interface NumberedBatch {
  readonly batchNo: number;
  /** The rows with `writer_id` and `batch_no` set. */
  readonly stamp: (rows: Batch) => Batch;
  /** For the step that commits it. It voids the step if a rival has used the number. */
  readonly state: Properties;
}

/** A writer's next batch. Writer ids are few and reused, which keeps every reader's position small. */
export function nextBatch(table: Table, writerId: number): NumberedBatch {
  const batchNo = Number(table.property(BATCH_PREFIX + writerId) ?? 0) + 1;
  return {
    batchNo,
    stamp: ({ length, columns }) => ({
      length,
      columns: {
        ...columns,
        writer_id: constantColumn('long', writerId, length),
        batch_no: constantColumn('long', batchNo, length),
      },
    }),
    state: { [BATCH_PREFIX + writerId]: String(batchNo) },
  };
}

export function lastBatches(table: Table): BatchNumbers {
  return numbersUnder(table, BATCH_PREFIX);
}
