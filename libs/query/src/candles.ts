import type { Table } from '@tickberg/iceberg';
import { resolveAsOf, type Lakehouse } from '@tickberg/lakehouse';
import type { Result } from '@tickberg/runtime';
import {
  CANDLE_COLUMNS,
  candleRow,
  candlesOf,
  dayOf,
  fieldsOf,
  floorTo,
  joinCandles,
  MICROS_PER_DAY,
  TickbergError,
  TIMEFRAMES,
  type CandleRow,
  type StoredCandle,
} from '@tickberg/schema';
import type { MarketChoice } from './markets';
import { inRange, mapPages, scanInOrder, type TimeRange } from './ordered-scan';
import { resolveMarketAsOf } from './past-markets';
import { resultOf } from './result';

const FILLED_PAGE_ROWS = 10_000;
/** 1970 began on a Thursday, and exchanges begin their weeks on Monday. */
const FIRST_MONDAY_MICROS = 4 * MICROS_PER_DAY;

export interface CandleQuery extends MarketChoice, TimeRange {
  readonly widthMicros: number;
  /** Gives a window without trades the last close and no volume. */
  readonly fill?: boolean | undefined;
  readonly limit?: number | undefined;
  /** A tag, a snapshot id or a time. */
  readonly asOf?: string | undefined;
}

type Pages = AsyncGenerator<StoredCandle[]>;
type Market = Required<MarketChoice> & { readonly exchange: string };

/** The whole windows that start in the range, oldest first. */
export async function queryCandles(lakehouse: Lakehouse, query: CandleQuery): Promise<Result> {
  const { widthMicros } = query;
  const stored = TIMEFRAMES.findLast(
    (timeframe) => widthMicros > 0 && widthMicros % timeframe.widthMicros === 0,
  );
  if (stored === undefined)
    throw new TickbergError(
      'usage',
      'The timeframe must be a whole number of minutes, such as 1m, 30m, 4h or 1d.',
    );
  const asOf = await resolveAsOf(lakehouse, query.asOf);
  const view = await asOf.view(stored.table);
  const { symbol, exchange } = query;
  const market =
    exchange === undefined ? await resolveMarketAsOf(lakehouse, query, asOf, view) : { symbol, exchange };
  const { table } = view;
  const origin = widthMicros % (7 * MICROS_PER_DAY) === 0 ? FIRST_MONDAY_MICROS : 0;
  const startOf = (micros: number): number => floorTo(micros - origin, widthMicros) + origin;
  const [fromMicros, toMicros] = [query.fromMicros, query.toMicros].map((micros) =>
    micros === undefined ? undefined : startOf(micros + widthMicros - 1),
  );
  const found = storedCandles(table, market, { fromMicros, toMicros });
  const first = await found.next();
  // A candle proves that the market exists, which saves loading gold to ask.
  if (first.done === true && exchange !== undefined) await resolveMarketAsOf(lakehouse, query, asOf, view);
  let pages = rolledUp(resumed(first, found), startOf);
  if (query.fill === true) {
    const before = fromMicros === undefined ? undefined : await lastCandleBefore(table, market, fromMicros);
    const endMicros =
      toMicros === undefined ? undefined : Math.min(toMicros, lakehouse.nowMicros(), asOf.micros ?? Infinity);
    pages = filled(
      pages,
      widthMicros,
      before && { ...before, startMicros: (fromMicros ?? 0) - widthMicros },
      endMicros,
    );
  }
  const rows = mapPages(pages, (page): CandleRow[] => page.map((candle) => candleRow(candle, widthMicros)));
  return resultOf(fieldsOf(CANDLE_COLUMNS), rows, query.limit);
}

function storedCandles(
  table: Table,
  { exchange, symbol }: Market,
  range: TimeRange,
  isReversed: boolean = false,
): Pages {
  const filter = {
    exchange: [exchange],
    symbol: [symbol],
    window_date: inRange(range, dayOf),
    window_start: inRange(range),
  };
  return mapPages(scanInOrder(table, filter, ['window_start'], { isReversed, keepsFiles: true }), candlesOf);
}

async function lastCandleBefore(
  table: Table,
  market: Market,
  toMicros: number,
): Promise<StoredCandle | undefined> {
  for await (const page of storedCandles(table, market, { toMicros }, true)) return page.at(-1);
  return undefined;
}

async function* resumed(first: IteratorResult<StoredCandle[]>, rest: Pages): Pages {
  if (first.done !== true) yield first.value;
  yield* rest;
}

async function* rolledUp(pages: Pages, startOf: (micros: number) => number): Pages {
  let open: StoredCandle | undefined;
  for await (const page of pages) {
    const closed: StoredCandle[] = [];
    for (const candle of page) {
      const startMicros = startOf(candle.startMicros);
      if (open?.startMicros === startMicros) {
        const createdMicros = Math.min(open.createdMicros, candle.createdMicros);
        open = {
          ...joinCandles(open, candle),
          createdMicros,
          updatedMicros: Math.max(open.updatedMicros, candle.updatedMicros),
        };
      } else {
        if (open !== undefined) closed.push(open);
        open = { ...candle, startMicros };
      }
    }
    yield closed;
  }
  if (open !== undefined) yield [open];
}

async function* filled(
  pages: Pages,
  widthMicros: number,
  before: StoredCandle | undefined,
  endMicros: number | undefined,
): Pages {
  let previous = before;
  let page: StoredCandle[] = [];
  function* fillUntil(micros: number): Generator<StoredCandle[]> {
    while (previous !== undefined && previous.startMicros + widthMicros < micros) {
      const { close } = previous;
      const empty = {
        open: close,
        high: close,
        low: close,
        volume: 0n,
        quoteVolume: 0n,
        buyVolume: 0n,
        tradeCount: 0,
      };
      previous = { ...previous, ...empty, startMicros: previous.startMicros + widthMicros };
      if (page.push(previous) >= FILLED_PAGE_ROWS) yield page.splice(0);
    }
  }
  for await (const candles of pages) {
    for (const candle of candles) {
      yield* fillUntil(candle.startMicros);
      page.push((previous = candle));
    }
    yield page;
    page = [];
  }
  yield* fillUntil(endMicros ?? -Infinity);
  yield page;
}
