import type { Table } from '@tickberg/iceberg';
import {
  firstIntactDay,
  followedBy,
  foreignChangeMark,
  foreignlyChangedFiles,
  positionAtEnd,
  positionIn,
  removalsIn,
  type Position,
  type Seen,
} from '@tickberg/lakehouse';
import { dayOf } from '@tickberg/schema';
import { unlessDamaged } from './files';
import { ALL_TIME, inWholeDays, overlap, stretchOfFile, type Stretch } from './stretch';
import type { Market } from './trades';
import type { CandleSubject, TimedSubject } from './view';

export function removalsAfter(gold: Table, from: Position): ReturnType<typeof removalsIn> {
  return removalsIn({ source: gold, from, to: positionAtEnd(gold), tasks: [], hasMore: false });
}

/**
 * What a candle table has yet to take from gold. A step reads gold as it then is, so a window that any of
 * that touches may show all of it, some or none, and cannot be judged. Every other window must be right.
 */
export class Progress {
  private readonly taken: Position['batches'];
  private readonly committed: Position['batches'];
  private readonly removals: ReturnType<typeof removalsIn>;
  private readonly wholeFromDay: number;

  private constructor(
    table: Table,
    gold: Table,
    private readonly unfollowed: readonly Stretch[],
  ) {
    const position = positionIn(gold, table);
    this.taken = position.batches;
    this.committed = positionAtEnd(gold).batches;
    this.removals = removalsAfter(gold, position);
    this.wholeFromDay = firstIntactDay(table);
  }

  static async of(candles: CandleSubject, gold: TimedSubject): Promise<Progress> {
    const followed = followedBy(candles.table);
    const unfollowed = [
      ...(await changedSince(gold, followed?.gold)),
      ...(await changedSince(candles, followed?.own)).map(inWholeDays),
    ];
    return new Progress(candles.table, gold.table, unfollowed);
  }

  /** Another engine's rows are in no batch: the job follows them by their files. */
  hasYetToTake(writerId: number, batchNo: number): boolean {
    return batchNo > (this.taken[writerId] ?? 0) && batchNo <= (this.committed[writerId] ?? 0);
  }

  /** Whether it has yet to hear that a window lost rows, or that another engine changed it. */
  hasYetToRedo({ exchange, symbol }: Market, window: Stretch): boolean {
    const day = dayOf(window.fromMicros);
    return (
      this.unfollowed.some((stretch) => overlap(stretch, window)) ||
      this.removals.some(
        (each) =>
          each.exchange === exchange && each.symbol === symbol && each.firstDay <= day && day <= each.lastDay,
      )
    );
  }

  /** Whether retention, or another engine, may have removed all of a market's candles of that day. */
  mayLack(day: number): boolean {
    return day < this.wholeFromDay;
  }
}

async function changedSince({ table, times }: TimedSubject, seen: Seen | undefined): Promise<Stretch[]> {
  if (seen === undefined || seen.mark === foreignChangeMark(table)) return [];
  const files = await unlessDamaged(foreignlyChangedFiles(table, seen.sequenceNumber));
  return files?.map((file) => stretchOfFile(table, file, times)) ?? [ALL_TIME];
}
