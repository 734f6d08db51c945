import type { Minutes } from '@tickberg/exchanges';
import {
  columnBounds,
  planFiles,
  scanTable,
  type DataFile,
  type Filter,
  type Table,
} from '@tickberg/iceberg';
import {
  firstIntactDay,
  GapStore,
  GOLD_TIME,
  holesIn,
  LedgerStore,
  planIncrement,
  positionIn,
  rangeOfFile,
  removalsIn,
  runsOf,
  type IdSpan,
  type Lakehouse,
  type Period,
  type Restarts,
} from '@tickberg/lakehouse';
import {
  candlesOf,
  dayOf,
  GOLD_TABLE,
  MICROS_PER_DAY,
  MICROS_PER_MINUTE,
  TickbergError,
  TIMEFRAMES,
  type Candle,
} from '@tickberg/schema';

/** What the warehouse has of one market, and knows that it lacks. */
export interface Held {
  /** From its first trade to its last. */
  readonly period: Period | undefined;
  /** The times in which it has every id. */
  readonly runs: readonly Period[];
  readonly gaps: readonly IdSpan[];
  /** The times of which the candles or the ledger have yet to take a change. */
  readonly pending: readonly Period[];
  /** By their start. */
  candlesIn(range: Minutes): Promise<Map<number, Candle>>;
  /** Whether the market's candles of that day have aged out or were deleted. */
  isGone(day: number): Promise<boolean>;
}

const ALWAYS: Period = { fromMicros: -Infinity, toMicros: Infinity };

export function touches({ fromMicros, toMicros }: Period, minuteMicros: number): boolean {
  return fromMicros < minuteMicros + MICROS_PER_MINUTE && toMicros >= minuteMicros;
}

export async function loadHeld(
  lakehouse: Lakehouse,
  restarts: Restarts,
  exchange: string,
  symbol: string,
): Promise<Held> {
  // In this order, so that gold has all that the candles were made from.
  const table = await lakehouse.find(TIMEFRAMES[0].table);
  const gold = await lakehouse.find(GOLD_TABLE);
  if (table === undefined || gold === undefined)
    throw new TickbergError('input', 'The warehouse lacks gold or its 1m candles. Run `tickberg verify`.');
  const { ledger, staleness } = await new LedgerStore(exchange, restarts).load(gold);
  const spaces = ledger.spansOfSymbol(symbol);
  const runs = spaces.flatMap(runsOf);
  // The gap table also knows of a lost tail, and the ledger of a hole that gold has yet to record.
  const recorded = (await new GapStore(lakehouse, exchange).unfilled()).filter(
    (gap) => gap.symbol === symbol,
  );
  const filter = { exchange: [exchange], symbol: [symbol] };
  const withoutIds = ledger.symbols.get(symbol);
  const gone = new Map<number, boolean>();
  const held: Held = {
    period: await periodOf(gold, filter, withoutIds ? [...runs, withoutIds] : runs),
    runs,
    gaps: [...recorded, ...spaces.flatMap(holesIn)],
    pending: staleness === undefined ? await untaken(gold, table, exchange, symbol) : [ALWAYS],
    async candlesIn({ fromMicros, toMicros }) {
      const window_date = { min: dayOf(fromMicros), max: dayOf(toMicros - 1) };
      const window_start = { min: fromMicros, max: toMicros - 1 };
      const candles = new Map<number, Candle>();
      for await (const batch of scanTable(table, { filter: { ...filter, window_date, window_start } }))
        for (const candle of candlesOf(batch)) candles.set(candle.startMicros, candle);
      return candles;
    },
    async isGone(day) {
      if (day >= firstIntactDay(table)) return false;
      if (!gone.has(day)) {
        const fromMicros = day * MICROS_PER_DAY;
        gone.set(
          day,
          (await held.candlesIn({ fromMicros, toMicros: fromMicros + MICROS_PER_DAY })).size === 0,
        );
      }
      return gone.get(day) === true;
    },
  };
  return held;
}

async function untaken(gold: Table, table: Table, exchange: string, symbol: string): Promise<Period[]> {
  const increment = await planIncrement(gold, positionIn(gold, table), { weigh: () => 0 });
  if (increment === undefined) return [];
  const mayHold = (file: DataFile, column: string, value: string): boolean => {
    const [lower = value, upper = value] = columnBounds(file, gold.field(column));
    return String(lower) <= value && value <= String(upper);
  };
  const added = increment.tasks
    .filter(({ file }) => mayHold(file, 'exchange', exchange) && mayHold(file, 'symbol', symbol))
    .map(({ file }) => periodOfFile(gold, file));
  const removed = removalsIn(increment)
    .filter((removal) => removal.exchange === exchange && removal.symbol === symbol)
    .map(({ firstDay, lastDay }) => ({
      fromMicros: firstDay * MICROS_PER_DAY,
      toMicros: (lastDay + 1) * MICROS_PER_DAY - 1,
    }));
  return [...added, ...removed];
}

/** The ledger has the times of all trades but those with text ids, for which gold's files have to do. */
async function periodOf(gold: Table, filter: Filter, known: readonly Period[]): Promise<Period | undefined> {
  const periods =
    known.length > 0
      ? known
      : (await planFiles(gold, { filter })).map(({ file }) => periodOfFile(gold, file));
  if (periods.length === 0) return undefined;
  return periods.reduce((a, b) => ({
    fromMicros: Math.min(a.fromMicros, b.fromMicros),
    toMicros: Math.max(a.toMicros, b.toMicros),
  }));
}

function periodOfFile(gold: Table, file: DataFile): Period {
  const { min, max } = rangeOfFile(gold, file, GOLD_TIME);
  return { fromMicros: Math.max(0, min), toMicros: max };
}
