import type { Properties, Table } from '@tickberg/iceberg';
import { commitStep, foreignChangeMark, foreignlyChangedFiles, type Lakehouse } from '@tickberg/lakehouse';
import type { Timeframe } from '@tickberg/schema';
import { CANDLE_TIME, GOLD_TIME, rangeOfFile, type TimeColumns } from './files-in-time';
import type { GoldMinutes } from './gold-minutes';
import { rebuild } from './rebuild';
import type { TimeRange } from './windows';

const FOLLOWED_KEY = 'tickberg.followed';

/** A table as it was when the candles last agreed with it. */
interface Seen {
  readonly mark: string;
  readonly sequenceNumber: number;
}

interface Followed {
  readonly gold: Seen;
  readonly own: Seen;
}

/** Whether a candle table has taken account of what other engines did to gold, and to itself. */
export function hasFollowed(table: Table, gold: Table): boolean {
  const followed = followedBy(table);
  // A table that has never been written has nothing to correct.
  return (
    followed === undefined ||
    (followed.gold.mark === foreignChangeMark(gold) && followed.own.mark === foreignChangeMark(table))
  );
}

export function followedState(table: Table, gold: Table): Properties {
  const seen = (each: Table): Seen => ({
    mark: foreignChangeMark(each),
    sequenceNumber: each.sequenceNumber,
  });
  return { [FOLLOWED_KEY]: JSON.stringify({ gold: seen(gold), own: seen(table) }) };
}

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

function followedBy(table: Table): Followed | undefined {
  const text = table.property(FOLLOWED_KEY);
  return text === undefined ? undefined : (JSON.parse(text) as Followed);
}
