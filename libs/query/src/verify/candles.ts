import {
  dayOf,
  floorTo,
  formatDecimal,
  MICROS_PER_DAY,
  PRICE,
  QUANTITY,
  type Candle,
} from '@tickberg/schema';
import { rebuildCandles } from './mends';
import { followedBy, Minute, type Amounts } from './minutes';
import type { Progress } from './progress';
import type { Report } from './report';
import { describeCandle } from './stored-candles';
import { overlap, type Stretch } from './stretch';
import type { Group, Market, Trades } from './trades';
import type { CandleSubject } from './view';

const COLUMNS: readonly [amount: keyof Amounts, column: string, scale: number][] = [
  ['open', 'open_price', PRICE.scale],
  ['high', 'high_price', PRICE.scale],
  ['low', 'low_price', PRICE.scale],
  ['close', 'close_price', PRICE.scale],
  ['volume', 'volume', QUANTITY.scale],
  ['buyVolume', 'buy_volume', QUANTITY.scale],
  ['quoteVolume', 'quote_volume', PRICE.scale + QUANTITY.scale],
  ['tradeCount', 'trade_count', 0],
];

export interface CandleTable extends CandleSubject {
  readonly progress: Progress;
  /** The times of the files, its own or gold's, that could not be read. */
  readonly unread: Stretch[];
}

interface MarketDay extends Market {
  readonly day: number;
  readonly minutes: Map<number, Minute>;
  /** For each table, by the window's start. */
  readonly stored: Map<number, Candle>[];
}

/** Some of a market's trades, as a candle. */
interface Recomputed {
  readonly startMicros: number;
  readonly amounts: Amounts;
  readonly waitingTables: number;
}

/** Compares the candle tables with gold's rows. It holds only the days whose files are still being read. */
export class CandleComparison {
  private readonly days = new Map<number, Map<string, MarketDay>>();
  private firstOpenDay = -Infinity;

  constructor(
    private readonly tables: readonly CandleTable[],
    private readonly report: Report,
  ) {}

  addTrades(trades: Trades, group: Group): void {
    const minutes = this.marketDay(group, group.minuteMicros)?.minutes;
    if (minutes === undefined) return;
    const minute = minutes.get(group.minuteMicros) ?? new Minute();
    minutes.set(group.minuteMicros, minute);
    minute.add(trades, group);
    for (const [index, { progress }] of this.tables.entries())
      if (progress.hasYetToTake(group.writerId, group.batchNo)) minute.waitingTables |= 1 << index;
  }

  addStored(table: CandleTable, candle: Candle): void {
    const stored = this.marketDay(candle, candle.startMicros)?.stored[this.tables.indexOf(table)];
    if (stored?.has(candle.startMicros) === true) this.fault(table, candle, 'is stored more than once');
    stored?.set(candle.startMicros, candle);
  }

  /** No row before this time is still to come. */
  closeBefore(micros: number): void {
    this.firstOpenDay = Math.max(this.firstOpenDay, Math.floor(micros / MICROS_PER_DAY));
    const closed = [...this.days].filter(([day]) => day < this.firstOpenDay).sort(([a], [b]) => a - b);
    for (const [day, markets] of closed) {
      this.days.delete(day);
      for (const marketDay of markets.values()) {
        const minutes = Array.from(marketDay.minutes, ([startMicros, minute]) => ({
          startMicros,
          amounts: minute.amounts(),
          waitingTables: minute.waitingTables,
        })).sort((a, b) => a.startMicros - b.startMicros);
        for (const index of this.tables.keys()) this.compare(marketDay, minutes, index);
      }
    }
  }

  /** Undefined for a day that is closed: such a row is outside its file's bounds, and is reported as that. */
  private marketDay({ exchange, symbol }: Market, micros: number): MarketDay | undefined {
    const day = dayOf(micros);
    if (day < this.firstOpenDay) return undefined;
    const markets = this.days.get(day) ?? new Map<string, MarketDay>();
    const key = `${exchange}:${symbol}`;
    const marketDay = markets.get(key) ?? {
      exchange,
      symbol,
      day,
      minutes: new Map<number, Minute>(),
      stored: this.tables.map(() => new Map<number, Candle>()),
    };
    this.days.set(day, markets.set(key, marketDay));
    return marketDay;
  }

  private compare(marketDay: MarketDay, minutes: readonly Recomputed[], index: number): void {
    const table = this.tables[index];
    const { name, progress, timeframe, unread } = table;
    const stored = marketDay.stored[index];
    const windows = windowsOf(minutes, timeframe.widthMicros);
    const isAgedOut = stored.size === 0 && progress.mayLack(marketDay.day);
    for (const startMicros of new Set([...windows.keys(), ...stored.keys()])) {
      const window = { fromMicros: startMicros, toMicros: startMicros + timeframe.widthMicros };
      const wanted = windows.get(startMicros);
      const isWaiting = ((wanted?.waitingTables ?? 0) & (1 << index)) !== 0;
      if (unread.some((stretch) => overlap(stretch, window)))
        this.report.left(name, 'candles', 'a file cannot be read');
      else if (isWaiting || progress.hasYetToRedo(marketDay, window))
        this.report.left(name, 'candles', 'ohlcv has yet to take a change to them');
      else if (isAgedOut) this.report.left(name, 'candles', 'their days have aged out or were deleted');
      else {
        this.report.checked(name, 'candles');
        const difference = differenceOf(stored.get(startMicros), wanted?.amounts);
        if (difference !== undefined) this.fault(table, { ...marketDay, startMicros }, difference);
      }
    }
  }

  private fault({ name }: CandleTable, window: Market & { startMicros: number }, what: string): void {
    this.report.fault(
      'candle',
      name,
      `${describeCandle(window)} ${what}.`,
      rebuildCandles(window.startMicros),
    );
  }
}

function windowsOf(minutes: readonly Recomputed[], widthMicros: number): Map<number, Recomputed> {
  const windows = new Map<number, Recomputed>();
  for (const minute of minutes) {
    const startMicros = floorTo(minute.startMicros, widthMicros);
    const earlier = windows.get(startMicros);
    windows.set(startMicros, {
      startMicros,
      amounts: earlier === undefined ? minute.amounts : followedBy(earlier.amounts, minute.amounts),
      waitingTables: minute.waitingTables | (earlier?.waitingTables ?? 0),
    });
  }
  return windows;
}

function differenceOf(stored: Amounts | undefined, wanted: Amounts | undefined): string | undefined {
  if (stored === undefined) return 'is missing';
  if (wanted === undefined) return 'has no trades in gold';
  const text = (amount: bigint | number, scale: number): string =>
    typeof amount === 'number' ? String(amount) : formatDecimal(amount, scale);
  const differences = COLUMNS.filter(([amount]) => stored[amount] !== wanted[amount]).map(
    ([amount, column, scale]) =>
      `${column} ${text(stored[amount], scale)} where gold gives ${text(wanted[amount], scale)}`,
  );
  return differences.length === 0 ? undefined : `has ${differences.join(', ')}`;
}
