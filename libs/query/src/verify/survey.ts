import { liveRowCount } from '@tickberg/iceberg';
import { floorTo, MICROS_PER_DAY } from '@tickberg/schema';
import { unlessDamaged, type Files } from './files';
import { ALL_TIME, cutAt, stretchOfFile, type Stretch } from './stretch';
import type { Subject } from './view';

/** How much is planned, or checked against one view of the tables, at once. A day is never cut. */
export interface PeriodSize {
  readonly files: number;
  readonly rows: number;
}

/** Under a minute's work, so that a view's files are read long before maintenance may delete them. */
export const PERIOD_SIZE: PeriodSize = { files: 1000, rows: 20_000_000 };

const FIRST_YEAR = 2009;

/** What the manifests say, without opening a data file. */
export class Survey {
  /** The share of a period that the files which begin on each day take up. */
  private readonly weights = new Map<number, number>();

  constructor(
    private readonly files: Files,
    private readonly size: PeriodSize,
    private readonly nowMicros: number,
  ) {}

  /** Gives the table's live rows, or undefined if they cannot be counted. */
  async add(subject: Subject): Promise<number | undefined> {
    const { table, times } = subject;
    const isSmall = Number(table.snapshot?.summary['total-data-files'] ?? 0) <= this.size.files;
    let rows = 0;
    let earlier = new Set<string>();
    for (const days of isSmall ? [ALL_TIME] : this.months()) {
      const tasks = await this.files.plan(subject, days);
      if (tasks === undefined) return undefined;
      for (const task of tasks.filter(({ key }) => !earlier.has(key))) {
        const { file } = task;
        rows += (await unlessDamaged(liveRowCount(table, task))) ?? NaN;
        const day = times && floorTo(stretchOfFile(table, file, times).fromMicros, MICROS_PER_DAY);
        const weight = Math.max(1 / this.size.files, file.record_count / this.size.rows);
        if (day !== undefined && !Number.isNaN(day))
          this.weights.set(day, (this.weights.get(day) ?? 0) + weight);
      }
      earlier = new Set(tasks.map(({ key }) => key));
    }
    return Number.isNaN(rows) ? undefined : rows;
  }

  /** Cuts a stretch of whole days into periods of about the size asked for. */
  periodsOf(range: Stretch): Stretch[] {
    const cuts: number[] = [];
    let total = 0;
    for (const [day, weight] of [...this.weights].sort(([a], [b]) => a - b)) {
      if (total > 0 && total + weight > 1) {
        cuts.push(day);
        total = 0;
      }
      total += weight;
    }
    return cutAt(range, cuts);
  }

  private months(): Stretch[] {
    const cuts: number[] = [];
    while ((cuts.at(-1) ?? 0) <= this.nowMicros) cuts.push(Date.UTC(FIRST_YEAR, cuts.length) * 1000);
    return cutAt(ALL_TIME, cuts);
  }
}
