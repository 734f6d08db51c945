import type { Table } from '@tickberg/iceberg';
import {
  followedState,
  hasFollowed,
  planIncrement,
  positionIn,
  positionState,
  weighByMinutes,
  type Lakehouse,
} from '@tickberg/lakehouse';
import { CAUGHT_UP, OUTRUN, type StepResult } from '@tickberg/runtime';
import { GOLD_TABLE, type Timeframe } from '@tickberg/schema';
import { followForeignChanges } from './follow';
import type { GoldMinutes } from './gold-minutes';
import { lackingDays } from './lacking-days';
import { allOf, inside, type Chosen } from './lineup';
import { candlesIn } from './read-candles';
import { rollUpMarkets } from './roll-up';
import { wholeDays, type Windows } from './windows';
import { commitCandles } from './write-candles';

/** Each table keeps its own position in gold. A wider one rolls up the next narrower, and never passes it. */
export async function advance(
  lakehouse: Lakehouse,
  minutes: GoldMinutes,
  timeframe: Timeframe,
  narrower: Timeframe | undefined,
  narrowerIsWaiting: boolean = false,
): Promise<StepResult> {
  // In this order, so that what we read is never older than what the table was last written from.
  const table = await lakehouse.open(timeframe.table);
  const source = narrower && (await lakehouse.open(narrower.table));
  const gold = await lakehouse.open(GOLD_TABLE);
  if (!hasFollowed(table, gold)) {
    await followForeignChanges(lakehouse, minutes, timeframe, table, gold);
    return { hasMore: true };
  }
  if (source !== undefined && !hasFollowed(source, gold)) return { hasMore: !narrowerIsWaiting };
  const upTo = source && positionIn(gold, source).batches;
  const increment = await planIncrement(gold, positionIn(gold, table), { weigh: weighByMinutes(gold), upTo });
  if (increment === undefined) return CAUGHT_UP;

  const windows = (await minutes.touchedBy(increment)).widened(timeframe.widthMicros);
  for (const marketDay of await lackingDays(table, windows.marketDays())) windows.addDay(marketDay);
  const candles =
    source === undefined
      ? await minutes.candlesIn(gold, windows)
      : rollUpMarkets(await narrowerCandles(source, gold, minutes, windows), timeframe.widthMicros);

  const state = { ...positionState(gold, increment.to), ...followedState(table, gold) };
  const changed = await commitCandles(table, windows, candles, lakehouse.nowMicros(), state);
  return changed === undefined
    ? OUTRUN
    : { hasMore: increment.hasMore, counts: { [timeframe.name]: changed } };
}

/** From the narrower table, and from gold on the days that it no longer has. */
async function narrowerCandles(
  source: Table,
  gold: Table,
  minutes: GoldMinutes,
  windows: Windows,
): Promise<Chosen[]> {
  const fromGold = await minutes.candlesIn(gold, wholeDays(await lackingDays(source, windows.marketDays())));
  return [...(await candlesIn(source, windows)), inside(allOf(fromGold), windows)];
}
