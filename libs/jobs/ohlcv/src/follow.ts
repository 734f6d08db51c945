import type { Table } from '@tickberg/iceberg';
import {
  CANDLE_TIME,
  commitStep,
  followedBy,
  followedState,
  foreignlyChangedTime,
  GOLD_TIME,
  type Lakehouse,
} from '@tickberg/lakehouse';
import type { Timeframe } from '@tickberg/schema';
import type { GoldMinutes } from './gold-minutes';
import { rebuild } from './rebuild';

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
    ranges: await foreignlyChangedTime(gold, GOLD_TIME, followed.gold),
  });
  await rebuild(lakehouse, minutes, {
    timeframes,
    ranges: await foreignlyChangedTime(table, CANDLE_TIME, followed.own),
    onlyStoredDays: true,
  });
  await commitStep(table, { state: followedState(table, gold) });
}
