import { planFiles, readFile, rowsOf, type Table } from '@tickberg/iceberg';
import { joinRanges, type Lakehouse } from '@tickberg/lakehouse';
import type { Row } from '@tickberg/runtime';
import { parseIsoTime, type CandleRow } from '@tickberg/schema';
import { only } from '../filters';
import { greatestIn, polling } from '../following';
import type { HeldMarket } from '../markets';
import { ParameterError } from '../parameter-error';
import { queryCandles } from './query';
import { storedTimeframeFor, windowStart } from './windows';

/** Of one market at once. An import changes more, and the older of those are left to the list. */
const MAX_CHANGED_WINDOWS = 1000;
/** A candle becomes complete with no change to its row, so a market's newest that were not are looked at again. */
const WATCHED_WINDOWS = 3;
const WATCH_EVERY_MICROS = 1_000_000;

export interface CandleChoice {
  readonly symbol?: string | undefined;
  readonly exchange?: string | undefined;
  readonly widthMicros: number;
}

/** Each candle that is new, has changed or has become complete from now on, until the signal aborts. */
export async function candleChanges(
  lakehouse: Lakehouse,
  choice: CandleChoice,
  signal: AbortSignal,
): Promise<AsyncGenerator<Row[]>> {
  const { table: declaration } = storedTimeframeFor(choice.widthMicros);
  const first = await lakehouse.find(declaration);
  const seen = {
    sequenceNumber: first?.sequenceNumber ?? 0,
    updatedMicros: await greatestIn(first, 'updated_at'),
  };
  const markets = new Map<string, FollowedMarket>();
  const due = new Set<FollowedMarket>();

  async function noteChanges(table: Table): Promise<void> {
    const filter = {
      exchange: only(choice.exchange),
      symbol: only(choice.symbol),
      updated_at: { min: seen.updatedMicros + 1 },
    };
    const columns = ['exchange', 'symbol', 'window_start', 'updated_at'];
    let { updatedMicros } = seen;
    for (const task of await planFiles(table, { filter, afterSequenceNumber: seen.sequenceNumber })) {
      for await (const batch of readFile(table, task, { columns, filter, keepsFiles: true })) {
        for (const { exchange, symbol, ...row } of rowsOf(batch, table.schema.fields) as CandleRow[]) {
          const name = `${exchange} ${symbol}`;
          const market =
            markets.get(name) ?? new FollowedMarket(lakehouse, { exchange, symbol }, choice.widthMicros);
          markets.set(name, market);
          market.noteChange(row.window_start);
          updatedMicros = Math.max(updatedMicros, row.updated_at);
        }
      }
    }
    Object.assign(seen, { sequenceNumber: table.sequenceNumber, updatedMicros });
  }

  // A look gives one market's news, so an outage loses nothing that was found before it.
  return polling(signal, async () => {
    if (due.size === 0) {
      const table = await lakehouse.find(declaration);
      if (table !== undefined && table.sequenceNumber !== seen.sequenceNumber) await noteChanges(table);
      for (const market of markets.values()) if (market.isDue()) due.add(market);
    }
    for (const market of due) {
      const rows = await market.news();
      due.delete(market);
      return rows;
    }
    return undefined;
  });
}

class FollowedMarket {
  /** Starts of windows, as are `watched`. */
  private readonly changed = new Set<number>();
  private watched: number[] = [];
  private lookedMicros = 0;

  constructor(
    private readonly lakehouse: Lakehouse,
    private readonly market: HeldMarket,
    private readonly widthMicros: number,
  ) {}

  noteChange(micros: number): void {
    const startMicros = windowStart(micros, this.widthMicros);
    // The one before may have been open when the stream began.
    if (this.lookedMicros === 0) this.watched = [startMicros - this.widthMicros];
    this.changed.add(startMicros);
  }

  isDue(): boolean {
    const isWatchDue = this.lakehouse.nowMicros() >= this.lookedMicros + WATCH_EVERY_MICROS;
    return this.changed.size > 0 || (this.watched.length > 0 && isWatchDue);
  }

  async news(): Promise<Row[]> {
    const { lakehouse, market, widthMicros } = this;
    const starts = [...this.changed, ...this.watched].sort((a, b) => a - b).slice(-MAX_CHANGED_WINDOWS);
    const candles: Row[] = [];
    try {
      for (const { min, max } of joinRanges(
        starts.map((start) => ({ min: start, max: start + widthMicros - 1 })),
      )) {
        const { pages } = await queryCandles(lakehouse, {
          ...market,
          widthMicros,
          fromMicros: min,
          toMicros: max + 1,
        });
        for await (const page of pages) candles.push(...page);
      }
    } catch (error) {
      // The market's trades have been undone since.
      if (!(error instanceof ParameterError)) throw error;
    }
    const startOf = (candle: Row): number => parseIsoTime(candle.window_start as string) ?? NaN;
    const news = candles.filter((candle) => candle.complete === true || this.changed.has(startOf(candle)));
    this.watched = candles
      .filter(({ complete }) => complete === false)
      .map(startOf)
      .slice(-WATCHED_WINDOWS);
    this.changed.clear();
    this.lookedMicros = lakehouse.nowMicros();
    return news;
  }
}
