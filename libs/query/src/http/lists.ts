import type { Field } from '@tickberg/iceberg';
import type { Lakehouse } from '@tickberg/lakehouse';
import {
  durationMicros,
  oneOrTwo,
  toExchange,
  toPercent,
  toSymbol,
  toTolerance,
  type Settings,
} from '@tickberg/runtime';
import {
  ALERT_STATUSES,
  ALERT_TYPES,
  ALERTS_TABLE,
  DLQ_TABLE,
  fieldsOf,
  GAP_STATUSES,
  GAPS_TABLE,
  GOLD_TABLE,
  REJECTION_REASONS,
  SEVERITIES,
  type TableDeclaration,
} from '@tickberg/schema';
import type * as z from 'zod';
import { ALERT_FIELDS, queryAlerts } from '../alerts';
import { CANDLE_FIELDS, queryCandles } from '../candles/query';
import { queryDlq } from '../dlq';
import type { Interval } from '../filters';
import { GAP_FIELDS, queryGaps } from '../gaps';
import type { Listing, Reading } from '../listing';
import { querySpread, SPREAD_FIELDS } from '../prices/spread';
import { queryTwap, TWAP_FIELDS } from '../prices/twap';
import type { WorkLimit } from '../prices/work-limit';
import { querySymbols, SYMBOL_FIELDS } from '../symbols';
import { queryTrades } from '../trades';
import { choice, EXCHANGE, flag, MARKETS, RANGE, SYMBOL, TIMEFRAME } from './parameters';

/** A route that answers with rows. Paging and formats are added to its parameters. */
export interface List<Shape extends z.ZodRawShape = z.ZodRawShape> {
  /** After `/v1/`. A `:name` in it is one of the parameters. */
  readonly path: string;
  readonly summary: string;
  readonly parameters: Shape;
  readonly fields: readonly Field[];
  /** Until it has been made, the list is empty. */
  readonly table: TableDeclaration;
  /** Whether the range chooses by the key's first column, so that a cursor can narrow it. */
  readonly isKeyedByTime: boolean;
  query(
    lakehouse: Lakehouse,
    given: Omit<z.output<z.ZodObject<Shape>>, 'from' | 'to'> & Interval & Reading & WorkLimit,
    settings: Settings,
  ): Promise<Listing>;
}

const list = <Shape extends z.ZodRawShape>(route: List<Shape>): List => route;

export const ALERT_FILTERS = {
  type: choice(ALERT_TYPES, 'Only alerts of this kind.'),
  severity: choice(SEVERITIES, 'Only alerts of this severity or worse.'),
};

export const LISTS: readonly List[] = [
  list({
    path: 'ohlcv/:timeframe',
    summary: "One market's candles: the whole windows that start in the range",
    parameters: {
      timeframe: TIMEFRAME,
      ...MARKETS,
      symbol: SYMBOL,
      ...RANGE,
      fill: choice(['true', 'false'], 'Give a window without trades the last close and no volume.'),
    },
    fields: CANDLE_FIELDS,
    table: GOLD_TABLE,
    isKeyedByTime: true,
    query: (lakehouse, given) =>
      queryCandles(lakehouse, { ...given, widthMicros: given.timeframe, fill: given.fill === 'true' }),
  }),
  list({
    path: 'trades',
    summary: 'Trades',
    parameters: { ...MARKETS, ...RANGE },
    fields: fieldsOf(GOLD_TABLE.columns),
    table: GOLD_TABLE,
    isKeyedByTime: true,
    query: queryTrades,
  }),
  list({
    path: 'symbols',
    summary: 'The markets that are held, by venue and symbol',
    parameters: MARKETS,
    fields: SYMBOL_FIELDS,
    table: GOLD_TABLE,
    isKeyedByTime: false,
    query: querySymbols,
  }),
  list({
    path: 'gaps',
    summary: 'Trade ids that are or were missing, in gaps that touch the range',
    parameters: { ...MARKETS, ...RANGE, status: choice(GAP_STATUSES, 'Only gaps of this status.') },
    fields: GAP_FIELDS,
    table: GAPS_TABLE,
    isKeyedByTime: false,
    query: (lakehouse, given, { repair }) =>
      queryGaps(lakehouse, { ...given, maxRepairMicros: durationMicros(repair.max_gap) }),
  }),
  list({
    path: 'alerts',
    summary: 'Whales, volume spikes and spreads, by the time of their events',
    parameters: {
      ...MARKETS,
      ...RANGE,
      ...ALERT_FILTERS,
      status: choice(ALERT_STATUSES, 'Only alerts of this status.'),
    },
    fields: ALERT_FIELDS,
    table: ALERTS_TABLE,
    isKeyedByTime: true,
    query: queryAlerts,
  }),
  list({
    path: 'dlq',
    summary: 'Rejected records, by the time of their rejection',
    parameters: {
      exchange: EXCHANGE.optional(),
      ...RANGE,
      reason: choice(REJECTION_REASONS, 'Only records rejected for this.'),
    },
    fields: fieldsOf(DLQ_TABLE.columns),
    table: DLQ_TABLE,
    isKeyedByTime: true,
    query: queryDlq,
  }),
  list({
    path: 'twap',
    summary: "One market's time-weighted price, as one row, or none if no price falls in the range",
    parameters: { ...MARKETS, symbol: SYMBOL, ...RANGE },
    fields: TWAP_FIELDS,
    table: GOLD_TABLE,
    isKeyedByTime: false,
    query: queryTwap,
  }),
  list({
    path: 'spread',
    summary: "Each trade of two markets beside the other's latest",
    parameters: {
      symbol: flag(oneOrTwo(toSymbol), "One for both sides, or side a's and side b's.", 'BTCUSDT,BTCUSD'),
      exchange: flag(oneOrTwo(toExchange), "Side a's venue and side b's.", 'binance,kraken').optional(),
      ...RANGE,
      tolerance: flag(toTolerance, "How old the other side's trade may be: 1s by default.", '5s').optional(),
      threshold: flag(toPercent, 'Only differences of at least this many percent.', '0.01').optional(),
    },
    fields: SPREAD_FIELDS,
    table: GOLD_TABLE,
    isKeyedByTime: true,
    query: (lakehouse, given) => querySpread(lakehouse, { ...given, toleranceMicros: given.tolerance }),
  }),
];
