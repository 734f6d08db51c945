import { groupBy, type DataFile, type Table } from '@tickberg/iceberg';
import {
  addCounts,
  commitStep,
  planIncrement,
  positionIn,
  positionState,
  Tally,
  type Counts,
  type Lakehouse,
} from '@tickberg/lakehouse';
import { CAUGHT_UP, OUTRUN, restartsIn, type Job, type Settings, type StepResult } from '@tickberg/runtime';
import { GOLD_TABLE, rollUp, TIMEFRAMES, type Candle, type Timeframe } from '@tickberg/schema';
import { candlesIn, possiblyAgedOut, replaceCandles } from './candle-table';
import { GoldMinutes } from './gold-minutes';
import type { Windows } from './windows';

const STEP_ROWS = 1_000_000;
const STEP_FILES = 400;

/** Gold to the four candle tables. A window that new trades touch is worked out whole, never added to. */
export function ohlcvJob(lakehouse: Lakehouse, settings: Settings): Job {
  const minutes = new GoldMinutes(restartsIn(settings));
  return {
    async step() {
      let hasMore = false;
      let counts: Counts | undefined;
      for (const [index, timeframe] of TIMEFRAMES.entries()) {
        const result = await advance(
          lakehouse,
          minutes,
          timeframe,
          index === 0 ? undefined : TIMEFRAMES[index - 1],
        );
        hasMore ||= result.hasMore;
        if (result.counts !== undefined)
          counts = addCounts(counts ?? {}, { [timeframe.name]: result.counts.candles ?? 0 });
      }
      return { hasMore, counts };
    },
  };
}

/** Each table keeps its own position in gold. A wider one rolls up the next narrower, and never passes it. */
async function advance(
  lakehouse: Lakehouse,
  minutes: GoldMinutes,
  timeframe: Timeframe,
  narrower: Timeframe | undefined,
): Promise<StepResult> {
  // In this order, so that what we read is never older than what the table was last written from.
  const table = await lakehouse.open(timeframe.table);
  const source = narrower && (await lakehouse.open(narrower.table));
  const gold = await lakehouse.open(GOLD_TABLE);
  const increment = await planIncrement(gold, positionIn(gold, table), {
    weigh,
    upTo: source && positionIn(gold, source).batches,
  });
  if (increment === undefined) return CAUGHT_UP;

  const nowMicros = lakehouse.nowMicros();
  const windows = (await minutes.touchedBy(increment)).widened(timeframe.widthMicros);
  for (const marketDay of await possiblyAgedOut(table, windows, nowMicros)) windows.addDay(marketDay);
  const candles =
    source === undefined ? await minutes.candlesIn(gold, windows) : await rolledUp(source, windows);

  const { add, remove, changedCount } = await replaceCandles(table, windows, candles, nowMicros);
  const tally = new Tally();
  tally.add({ candles: changedCount });
  const committed = await commitStep(table, { add, remove, tally, state: positionState(gold, increment.to) });
  return committed === undefined ? OUTRUN : { hasMore: increment.hasMore, counts: tally.counts };
}

async function rolledUp(source: Table, windows: Windows): Promise<Candle[]> {
  const narrow = (await candlesIn(source, windows)).sort((a, b) => a.startMicros - b.startMicros);
  const byMarket = groupBy(narrow, ({ exchange, symbol }) => `${exchange}:${symbol}`);
  return [...byMarket.values()].flatMap((candles) => rollUp(candles, windows.widthMicros));
}

function weigh(file: DataFile): number {
  return Math.max(file.record_count / STEP_ROWS, 1 / STEP_FILES);
}
