import { randomInt } from 'node:crypto';
import {
  bytesColumn,
  columnOf,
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

export class BronzeWriter {
  private writerId = randomInt(WRITER_IDS);

  constructor(private readonly lakehouse: Lakehouse) {}

  /** Commits the records as one batch. Calls for one venue must not overlap. */
  async append(exchange: string, records: readonly BronzeRecord[], ingestionMicros: number): Promise<void> {
    const rows = bronzeRows(records, ingestionMicros);
    const tally = new Tally();
    tally.add({ rows: records.length });
    for (;;) {
      const table = await this.lakehouse.open(bronzeTable(exchange));
      const batch = nextBatch(table, this.writerId);
      const add = await writeDataFiles(table, batch.stamp(rows));
      if ((await commitStep(table, { add, tally, state: batch.state })) !== undefined) return;
      this.writerId = randomInt(WRITER_IDS);
    }
  }
}

function bronzeRows(records: readonly BronzeRecord[], ingestionMicros: number): Batch {
  const { length } = records;
  return {
    length,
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
      ingestion_timestamp: constantColumn('timestamptz', ingestionMicros, length),
      ingestion_date: constantColumn('date', dayOf(ingestionMicros), length),
    },
  };
}
