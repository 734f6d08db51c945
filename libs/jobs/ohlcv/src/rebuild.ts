import { planFiles, type Table } from '@tickberg/iceberg';
import {
  CANDLE_TIME,
  foreignChangeMark,
  GOLD_TIME,
  marketsOf,
  piecesOf,
  planIncrement,
  positionAtEnd,
  rangeOfFile,
  type Lakehouse,
  type TimeRange,
} from '@tickberg/lakehouse';
import { formatTime, GOLD_TABLE, MICROS_PER_DAY, MICROS_PER_MINUTE, type Timeframe } from '@tickberg/schema';
import type { Candles } from './candles';
import type { GoldMinutes } from './gold-minutes';
import { lackingDays } from './lacking-days';
import { allOf, inside, outside, type Chosen } from './lineup';
import { candlesIn } from './read-candles';
import { rollUpMarkets } from './roll-up';
import { eitherOf, everyMarketIn, wholeDays, Windows, type MarketDay } from './windows';
import { commitCandles } from './write-candles';

/** At most about this many 1m candles are in memory at once. */
const CHUNK_MINUTES = 200_000;
const MAX_CHUNK_DAYS = 31;

/** Works out every market's 1m candles in a range, from gold as given. */
export type MinutesIn = (gold: Table, range: TimeRange) => Promise<Candles>;

export interface Rebuild {
  /** Every window that they touch is rebuilt whole. */
  readonly ranges: readonly TimeRange[];
  readonly timeframes: readonly Timeframe[];
  /** Our own engine when left out. */
  readonly minutesIn?: MinutesIn | undefined;
  /** Rebuild whole days, and only those of which the table has some candle of the market. */
  readonly onlyStoredDays?: boolean;
  readonly onChunk?: (through: string) => void;
}

/** Works candles out afresh from gold, beside any running job. Gives how many rows changed. */
export async function rebuild(lakehouse: Lakehouse, minutes: GoldMinutes, request: Rebuild): Promise<number> {
  const {
    timeframes,
    minutesIn = (gold, range) => minutes.candlesIn(gold, everyMarketIn(range, MICROS_PER_MINUTE)),
  } = request;
  let changed = 0;
  for (const range of await chunksOf(lakehouse, request)) {
    let known: KnownMinutes | undefined;
    for (const timeframe of timeframes) {
      for (let count: number | undefined; count === undefined; changed += count ?? 0) {
        // The table first, so that gold is never older than what the table was last written from.
        const table = await lakehouse.open(timeframe.table);
        const gold = await lakehouse.open(GOLD_TABLE);
        const isUsable = known !== undefined && foreignChangeMark(known.gold) === foreignChangeMark(gold);
        known = {
          gold,
          candles:
            known && isUsable
              ? await broughtUpToDate(known, gold, range, minutes)
              : await minutesIn(gold, range),
        };
        const windows = everyMarketIn(range, timeframe.widthMicros);
        const wanted =
          request.onlyStoredDays === true
            ? inside(allOf(known.candles), daysOf(await candlesIn(table, windows)))
            : allOf(known.candles);
        const days = wholeDays(await lackingDays(table, daysCutBy(range, wanted)));
        const whole = [outside(wanted, days), allOf(await minutes.candlesIn(gold, days))];
        const candles = rollUpMarkets(whole, timeframe.widthMicros);
        count = await commitCandles(table, eitherOf(windows, days), candles, lakehouse.nowMicros());
      }
    }
    request.onChunk?.(formatTime(range.max + 1));
  }
  return changed;
}

interface KnownMinutes {
  readonly gold: Table;
  readonly candles: Candles;
}

/** A running job commits more often than a chunk can be worked out, so a retry redoes only the minutes that moved. */
async function broughtUpToDate(
  known: KnownMinutes,
  gold: Table,
  range: TimeRange,
  minutes: GoldMinutes,
): Promise<Candles> {
  const increment = await planIncrement(gold, positionAtEnd(known.gold), { weigh: () => 0 });
  if (increment === undefined) return known.candles;
  const touched = await minutes.touchedBy(increment);
  const fresh = inside(
    allOf(await minutes.candlesIn(gold, touched)),
    everyMarketIn(range, MICROS_PER_MINUTE),
  );
  return rollUpMarkets([outside(allOf(known.candles), touched), fresh], MICROS_PER_MINUTE);
}

/** The candles' days of which the range has only a part. */
function daysCutBy({ min, max }: TimeRange, candles: Chosen): MarketDay[] {
  return daysOf([candles])
    .marketDays()
    .filter(({ day }) => day * MICROS_PER_DAY < min || (day + 1) * MICROS_PER_DAY - 1 > max);
}

function daysOf(candles: readonly Chosen[]): Windows {
  const days = new Windows(MICROS_PER_DAY);
  days.add(rollUpMarkets(candles, MICROS_PER_DAY));
  return days;
}

/** The parts of the ranges in which gold or a candle table has anything, in whole windows and bounded pieces. */
async function chunksOf(
  lakehouse: Lakehouse,
  { ranges, timeframes, onlyStoredDays }: Rebuild,
): Promise<TimeRange[]> {
  if (ranges.length === 0) return [];
  const gold = await lakehouse.open(GOLD_TABLE);
  const held = (await planFiles(gold)).map(({ file }) => rangeOfFile(gold, file, GOLD_TIME));
  for (const timeframe of timeframes) {
    const table = await lakehouse.open(timeframe.table);
    for (const { file } of await planFiles(table)) held.push(rangeOfFile(table, file, CANDLE_TIME));
  }
  const widthMicros =
    onlyStoredDays === true ? MICROS_PER_DAY : Math.max(...timeframes.map((each) => each.widthMicros));
  const days = Math.min(
    MAX_CHUNK_DAYS,
    Math.ceil(CHUNK_MINUTES / 1440 / Math.max(1, marketsOf(gold).length)),
  );
  return piecesOf(ranges, held, widthMicros, days * MICROS_PER_DAY);
}
