import type { Table } from '@tickberg/iceberg';
import {
  commitStep,
  followedBy,
  followedState,
  foreignChangeMark,
  foreignlyChangedFiles,
  type Lakehouse,
  type Seen,
} from '@tickberg/lakehouse';
import type { Timeframe } from '@tickberg/schema';
import { CANDLE_TIME, GOLD_TIME, rangeOfFile, type TimeColumns } from './files-in-time';
import type { GoldMinutes } from './gold-minutes';
import { rebuild } from './rebuild';
import type { TimeRange } from './windows';

/**
 * Rebuilds the time that another engine changed in gold. Where it changed the candles themselves, a market's day
 * that is gone stays gone, as if aged out, and one that is left in part is made whole: wider candles come from it.
 */
export async function followForeignChanges(
  lakehouse: Lakehouse,
  minutes: GoldMinutes,
  timeframe: Timeframe,
  table: Table,
  gold: Table,
): Promise<void> {
  const followed = followedBy(table);
  if (followed === undefined) return;
  const timeframes = [timeframe];
  await rebuild(lakehouse, minutes, {
    timeframes,
    ranges: await changedRanges(gold, GOLD_TIME, followed.gold),
  });
  await rebuild(lakehouse, minutes, {
    timeframes,
    ranges: await changedRanges(table, CANDLE_TIME, followed.own),
    onlyStoredDays: true,
  });
  await commitStep(table, { state: followedState(table, gold) });
}

async function changedRanges(table: Table, columns: TimeColumns, seen: Seen): Promise<TimeRange[]> {
  if (seen.mark === foreignChangeMark(table)) return [];
  const files = await foreignlyChangedFiles(table, seen.sequenceNumber);
  return files?.map((file) => rangeOfFile(table, file, columns)) ?? [{ min: -Infinity, max: Infinity }];
}
