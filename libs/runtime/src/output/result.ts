import type { Printed } from '@tickberg/schema';

export type Row = Readonly<Record<string, Printed>>;

export interface Result {
  readonly columns: readonly string[];
  /** Rows in order, some at a time, so that a result need not fit in memory. */
  readonly pages: AsyncIterable<readonly Row[]> | Iterable<readonly Row[]>;
  /** More may come at any time, so each row is printed at once, and JSON is an object a line and no array. */
  readonly isEndless?: boolean;
  /** What `--format table` shows instead, one below another, when a row holds rows of its own. */
  readonly sections?: readonly Result[];
}
