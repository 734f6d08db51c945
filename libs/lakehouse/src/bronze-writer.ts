import {
  bytesColumn,
  columnOf,
  concatBatches,
  constantColumn,
  dictionaryColumn,
  integerColumn,
  writeDataFiles,
  type Batch,
} from '@tickberg/iceberg';
import { bronzeTable, dayOf, type BronzeRecord } from '@tickberg/schema';
import { nextBatch } from './batches';
import { Tally } from './counts';
import type { Lakehouse } from './lakehouse';
import { commitStep } from './step';

/** Writers share this many ids. Two that pick the same one find out at their commit, and one moves. */
const WRITER_IDS = 32;

/** A change to the table property that says how far a source has been read. */
export interface SourceMove {
  readonly property: string;
  readonly from: string | undefined;
  readonly to: string;
}

export class BronzeWriter {
  private writerId: number;

  constructor(private readonly lakehouse: Lakehouse) {
    this.writerId = lakehouse.warehouse.chance.below(WRITER_IDS);
  }

  /**
   * Commits the records as one batch, with the moves that account for them. False means that a rival has made
   * one of the moves, and nothing was committed. Calls for one venue must not overlap.
   */
  append(
    exchange: string,
    records: readonly BronzeRecord[],
    ingestionMicros: number,
    moves: readonly SourceMove[] = [],
  ): Promise<boolean> {
    // Packed again at each try, since writing may hand the arrays to another thread.
    return this.commit(exchange, records.length, () => packRecords(records), ingestionMicros, moves);
  }

  /** As `append`, for records that were packed as they came. */
  appendPacked(
    exchange: string,
    parts: readonly Batch[],
    ingestionMicros: number,
    moves: readonly SourceMove[],
  ): Promise<boolean> {
    const length = parts.reduce((sum, part) => sum + part.length, 0);
    return this.commit(exchange, length, () => concatBatches(parts), ingestionMicros, moves);
  }

  private async commit(
    exchange: string,
    length: number,
    rows: () => Batch,
    ingestionMicros: number,
    moves: readonly SourceMove[],
  ): Promise<boolean> {
    const positions = Object.fromEntries(moves.map(({ property, to }) => [property, to]));
    const tally = new Tally();
    tally.add({ rows: length });
    for (;;) {
      const table = await this.lakehouse.open(bronzeTable(exchange));
      if (moves.some(({ property, from }) => table.property(property) !== from)) return false;
      const batch = nextBatch(table, this.writerId);
      const step =
        length === 0
          ? { state: positions }
          : {
              add: await writeDataFiles(table, batch.stamp(withArrival(rows(), ingestionMicros))),
              tally,
              state: { ...positions, ...batch.state },
            };
      if ((await commitStep(table, step)) !== undefined) return true;
      this.writerId = this.lakehouse.warehouse.chance.below(WRITER_IDS);
    }
  }
}

/** As columns, in which many records cost the garbage collector nothing. */
export function packRecords(records: readonly BronzeRecord[]): Batch {
  return {
    length: records.length,
    columns: {
      raw_bytes: bytesColumn(records.map(({ bytes }) => bytes)),
      format: dictionaryColumn(records.map(({ format }) => format)),
      context: columnOf(
        'string',
        records.map(({ context }) => context),
      ),
      topic: dictionaryColumn(records.map(({ topic }) => topic)),
      partition: integerColumn(
        records.map(({ partition }) => partition),
        1,
      ),
      offset: integerColumn(
        records.map(({ offset }) => offset),
        2,
      ),
      kafka_timestamp: integerColumn(
        records.map(({ receivedMicros }) => receivedMicros),
        2,
      ),
    },
  };
}

function withArrival({ length, columns }: Batch, ingestionMicros: number): Batch {
  return {
    length,
    columns: {
      ...columns,
      ingestion_timestamp: constantColumn('timestamptz', ingestionMicros, length),
      ingestion_date: constantColumn('date', dayOf(ingestionMicros), length),
    },
  };
}
