import type { DataFile, Table } from '@tickberg/iceberg';
import {
  followedState,
  GOLD_TIME,
  hasFollowed,
  marketsOf,
  planIncrement,
  positionIn,
  positionState,
  rangeOfFile,
  type Lakehouse,
} from '@tickberg/lakehouse';
import { CAUGHT_UP, OUTRUN, type StepResult } from '@tickberg/runtime';
import { GOLD_TABLE, MICROS_PER_MINUTE, type Timeframe } from '@tickberg/schema';
import { followForeignChanges } from './follow';
import type { GoldMinutes } from './gold-minutes';
import { lackingDays } from './lacking-days';
import { allOf, inside, type Chosen } from './lineup';
import { candlesIn } from './read-candles';
import { rollUpMarkets } from './roll-up';
import { wholeDays, type Windows } from './windows';
import { commitCandles } from './write-candles';

const STEP_ROWS = 1_000_000;
const STEP_CANDLES = 100_000;
const STEP_FILES = 400;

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
  const increment = await planIncrement(gold, positionIn(gold, table), { weigh: weigher(gold), upTo });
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

/** A step's memory goes by its candles, of which a file has at most one for each trade, and for each market's minute. */
function weigher(gold: Table): (file: DataFile) => number {
  let marketCount: number | undefined;
  return (file) => {
    const rows = file.record_count;
    if (rows <= STEP_CANDLES / STEP_FILES) return 1 / STEP_FILES;
    marketCount ??= Math.max(1, marketsOf(gold).length);
    const { min, max } = rangeOfFile(gold, file, GOLD_TIME);
    const candles = Math.min(rows, marketCount * (2 + (max - min) / MICROS_PER_MINUTE));
    return Math.max(rows / STEP_ROWS, candles / STEP_CANDLES, 1 / STEP_FILES);
  };
}
