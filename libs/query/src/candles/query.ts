import { resolveAsOf, type Lakehouse } from '@tickberg/lakehouse';
import { CANDLE_COLUMNS, candleRow, fieldsOf, GAPS_TABLE, GOLD_TABLE } from '@tickberg/schema';
import type { Interval } from '../filters';
import { mapPages, type Listing, type Reading } from '../listing';
import type { MarketChoice } from '../markets';
import { resolveMarketAsOf } from '../past-markets';
import { resultOf } from '../result';
import { completenessNow, completenessThen } from './completeness';
import { CandleSeries } from './series';
import { storedTimeframeFor, windowStart } from './windows';

export const CANDLE_FIELDS = fieldsOf({ ...CANDLE_COLUMNS, complete: 'boolean' });

export interface CandleQuery extends MarketChoice, Interval, Reading {
  readonly widthMicros: number;
  /** Gives a window without trades the last close and no volume. */
  readonly fill?: boolean | undefined;
  /** A tag, a snapshot id or a time. */
  readonly asOf?: string | undefined;
}

/** The whole windows that start in the range, oldest first. */
export async function queryCandles(lakehouse: Lakehouse, query: CandleQuery): Promise<Listing> {
  const { widthMicros, limit, expectedRows = limit ?? 1000 } = query;
  const stored = storedTimeframeFor(widthMicros);
  const asOf = await resolveAsOf(lakehouse, query.asOf);
  const nowMicros = lakehouse.nowMicros();
  const [view, gold, gaps] = await Promise.all([
    asOf.view(stored.table),
    lakehouse.existing(GOLD_TABLE),
    lakehouse.find(GAPS_TABLE),
  ]);
  const market = await resolveMarketAsOf(gold, query, asOf, view);
  const isComplete = await (asOf.micros === undefined
    ? completenessNow({ candles: view.table, gold, gaps }, market, nowMicros)
    : completenessThen(gaps, market, Math.min(asOf.micros, nowMicros)));

  const [fromMicros, toMicros] = [query.fromMicros, query.toMicros].map((micros) =>
    micros === undefined ? undefined : windowStart(micros + widthMicros - 1, widthMicros),
  );
  const fillsUntilMicros = query.fill === true ? Math.min(nowMicros, asOf.micros ?? Infinity) : undefined;
  const series = new CandleSeries(view.table, market, widthMicros, fillsUntilMicros);
  const pages =
    query.isDescending === true
      ? series.newestFirst({ fromMicros, toMicros }, expectedRows)
      : series.oldestFirst({ fromMicros, toMicros });
  const rows = mapPages(pages, (page) =>
    page.map((candle) =>
      Object.assign(candleRow(candle, widthMicros), {
        complete: isComplete(candle.startMicros, candle.startMicros + widthMicros),
      }),
    ),
  );
  return { ...resultOf(CANDLE_FIELDS, rows, limit), key: ['window_start'] };
}
