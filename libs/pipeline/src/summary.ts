import { addCounts, GapStore, receiptOf, type Counts, type Lakehouse } from '@tickberg/lakehouse';
import { GOLD_TABLE, silverTable } from '@tickberg/schema';

/** `read` is the sum of `new`, `duplicate`, `rejected` and `withheld`. */
export interface ImportSummary {
  readonly read: number;
  readonly new: number;
  readonly duplicate: number;
  readonly rejected: number;
  readonly rejectedByReason: Counts;
  /** Left out because they were deleted or undone. */
  readonly withheld: number;
  /** Rows of gold that new ones have taken the place of. */
  readonly replaced: number;
  readonly otherMessages: number;
  /** Of the venues imported, whichever import left them. */
  readonly openGaps: number;
}

/** The counts come from the tables, because another process may have done some of the work. */
export async function summarise(
  lakehouse: Lakehouse,
  exchanges: readonly string[],
  importMicros: number,
): Promise<ImportSummary> {
  const counts: Counts = {};
  for (const declaration of [...exchanges.map(silverTable), GOLD_TABLE]) {
    addCounts(counts, receiptOf(await lakehouse.open(declaration), importMicros));
  }
  const gaps = await Promise.all(exchanges.map((exchange) => new GapStore(lakehouse, exchange).unfilled()));
  const {
    new: added = 0,
    duplicate = 0,
    rejected = 0,
    withheld = 0,
    replaced = 0,
    non_trade: otherMessages = 0,
  } = counts as Partial<Counts>;
  const reasons = Object.entries(counts).filter(([name]) => name.startsWith('rejected.'));
  return {
    read: added + duplicate + rejected + withheld,
    new: added,
    duplicate,
    rejected,
    rejectedByReason: Object.fromEntries(
      reasons.map(([name, count]) => [name.slice('rejected.'.length), count] as const).sort(),
    ),
    withheld,
    replaced,
    otherMessages,
    openGaps: gaps.flat().filter(({ status }) => status === 'open').length,
  };
}
