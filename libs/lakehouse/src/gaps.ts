import {
  batchOf,
  planFiles,
  readFile,
  rowsOf,
  writeDataFiles,
  type FileTask,
  type Table,
} from '@tickberg/iceberg';
import { GAP_STATUSES, GAPS_TABLE, type GapRow, type GapStatus } from '@tickberg/schema';
import { nextBatch } from './batches';
import type { IdSpan } from './ids/spans';
import type { Lakehouse } from './lakehouse';
import { commitStep } from './step';

/** Missing ids, between the times of the trades on either side. */
export interface Gap extends IdSpan {
  readonly symbol: string;
  readonly status: GapStatus;
  /** Undefined for a gap that is new or has changed. */
  readonly updatedMicros?: number | undefined;
}

type GapChange = (gaps: readonly Gap[]) => readonly Gap[];

export const UNFILLED = GAP_STATUSES.filter((status) => status !== 'filled');

/** One venue's rows of the gap table. Filled gaps are appended, and rewritten only by an undo; the others are rewritten together. */
export class GapStore {
  private lastRead: { files: string; gaps: readonly Gap[] } | undefined;

  constructor(
    private readonly lakehouse: Lakehouse,
    private readonly exchange: string,
  ) {}

  async unfilled(): Promise<readonly Gap[]> {
    const table = await this.lakehouse.find(GAPS_TABLE);
    return table === undefined ? [] : (await this.read(table, UNFILLED)).gaps;
  }

  /**
   * `change` turns the unfilled gaps into their successors, keeping the objects of those that stay the same.
   * `isCurrent` is asked after the gaps are read, and can call the change off.
   */
  update(change: GapChange, isCurrent?: () => Promise<boolean>): Promise<void> {
    return this.rewrite(UNFILLED, change, isCurrent);
  }

  /** As `update`, with the filled gaps too. */
  updateAll(change: GapChange, isCurrent?: () => Promise<boolean>): Promise<void> {
    return this.rewrite(GAP_STATUSES, change, isCurrent);
  }

  private async rewrite(
    statuses: readonly GapStatus[],
    change: GapChange,
    isCurrent: (() => Promise<boolean>) | undefined,
  ): Promise<void> {
    for (;;) {
      const table = await this.lakehouse.open(GAPS_TABLE);
      const { tasks, gaps } = await this.read(table, statuses);
      const next = change(gaps);
      const before = new Set(gaps);
      if (next.length === gaps.length && next.every((gap) => before.has(gap))) return;
      if ((await isCurrent?.()) === false) return;
      const rows = next.map((gap) => this.rowOf(gap, before.has(gap) ? gap.updatedMicros : undefined));
      const add = await writeDataFiles(table, batchOf(rows, table.schema.fields));
      // Taking a batch number voids this step if any other has changed the table since we read it.
      const step = { add, remove: tasks.map(({ file }) => file), state: nextBatch(table, 0).state };
      if ((await commitStep(table, step)) !== undefined) return;
    }
  }

  private async read(
    table: Table,
    statuses: readonly GapStatus[],
  ): Promise<{ tasks: FileTask[]; gaps: readonly Gap[] }> {
    const tasks = await planFiles(table, { filter: { exchange: [this.exchange], status: statuses } });
    const files = tasks.map(({ key }) => key).join();
    if (this.lastRead?.files !== files) {
      const gaps: Gap[] = [];
      for (const task of tasks) {
        for await (const batch of readFile(table, task)) {
          for (const row of rowsOf(batch, table.schema.fields)) gaps.push(gapOf(row as GapRow));
        }
      }
      this.lastRead = { files, gaps };
    }
    return { tasks, gaps: this.lastRead.gaps };
  }

  private rowOf(gap: Gap, updatedMicros: number | undefined): GapRow {
    return {
      exchange: this.exchange,
      symbol: gap.symbol,
      first_id: gap.firstId,
      last_id: gap.lastId,
      from_timestamp: gap.fromMicros,
      to_timestamp: gap.toMicros,
      status: gap.status,
      updated_at: updatedMicros ?? this.lakehouse.nowMicros(),
    };
  }
}

function gapOf(row: GapRow): Gap {
  return {
    symbol: row.symbol,
    firstId: row.first_id,
    lastId: row.last_id,
    fromMicros: row.from_timestamp,
    toMicros: row.to_timestamp,
    status: row.status,
    updatedMicros: row.updated_at,
  };
}
