import { groupBy } from '@tickberg/iceberg';
import type { Lakehouse } from '@tickberg/lakehouse';
import { divideHalfUp, fieldsOf, floorTo, GOLD_TABLE, MICROS_PER_MINUTE, type RowOf } from '@tickberg/schema';
import type { Interval } from '../filters';
import type { Listing } from '../listing';
import { resolveMarket, type MarketChoice } from '../markets';
import { overlappingGroups } from '../ordered-scan';
import { resultOf } from '../result';
import { MarketPrices } from './market-prices';
import { endsLater, minutesOf, overlap, type Minute } from './minutes';
import type { Series } from './series';
import { refuseTooMuch, type WorkLimit } from './work-limit';

const COLUMNS = {
  symbol: 'string',
  exchange: 'string',
  window_start: 'timestamptz',
  window_end: 'timestamptz',
  twap: 'decimal(24, 12)',
} as const;
export const TWAP_FIELDS = fieldsOf(COLUMNS);

export interface TwapQuery extends MarketChoice, Interval, WorkLimit {}

/**
 * The time-weighted price, each price held until the next trade. The range starts no earlier than the market's first
 * trade, and ends no later than now; without an end, at the last trade. There is no row when no price falls in it.
 */
export async function queryTwap(lakehouse: Lakehouse, query: TwapQuery): Promise<Listing> {
  const gold = await lakehouse.existing(GOLD_TABLE);
  const prices = new MarketPrices(gold, resolveMarket(gold, query), query.signal);
  const { fromMicros = 0 } = query;
  const toMicros = query.toMicros === undefined ? undefined : Math.min(query.toMicros, lakehouse.nowMicros());
  const firstMinute = floorTo(fromMicros, MICROS_PER_MINUTE);
  const tasks = await prices.files({ fromMicros: firstMinute, toMicros });
  refuseTooMuch(tasks, query);

  const holding = new Holding(fromMicros, fromMicros > 0 ? await prices.lastBefore(firstMinute) : undefined);
  for (const group of overlappingGroups(gold, tasks, 'timestamp', MICROS_PER_MINUTE)) {
    const minutes = await prices.minutesIn(group);
    for (const [start, parts] of groupBy(minutes, ({ firstMicros }) =>
      floorTo(firstMicros, MICROS_PER_MINUTE),
    )) {
      if (start < firstMinute || start >= (toMicros ?? Infinity)) continue;
      const isInside = ({ firstMicros, lastMicros }: Minute): boolean =>
        firstMicros >= fromMicros && lastMicros < (toMicros ?? Infinity);
      if (parts.every(isInside) && !overlap(parts)) for (const part of parts) holding.add(part);
      else holding.addTrades(await prices.tradesOf(parts), toMicros ?? Infinity);
    }
  }
  const mean = holding.meanUntil(toMicros);
  const rows: RowOf<typeof COLUMNS>[] = mean === undefined ? [] : [{ ...prices.market, ...mean }];
  return { ...resultOf(TWAP_FIELDS, [rows]), key: ['symbol'] };
}

/** The sum of price times time, as minutes are added in order. */
class Holding {
  private area = 0n;
  /** Undefined until there is a price. */
  private startMicros: number | undefined;

  constructor(
    private readonly fromMicros: number,
    private last: Minute | undefined,
  ) {
    this.startMicros = last && fromMicros;
  }

  add(minute: Minute): void {
    if (minute.lastMicros >= this.fromMicros) this.area += this.heldUntil(minute.firstMicros) + minute.area;
    this.startMicros ??= Math.max(this.fromMicros, minute.firstMicros);
    if (this.last === undefined || endsLater(minute, this.last)) this.last = minute;
  }

  /** For a minute that an end of the range cuts. */
  addTrades({ times, prices, turns }: Series, toMicros: number): void {
    const [start, end] = [this.fromMicros, toMicros].map(
      (micros) => times.findLastIndex((each) => each < micros) + 1,
    );
    for (const [from, to] of [
      [0, Math.min(start, end)],
      [start, end],
    ]) {
      const cut = {
        times: times.subarray(from, to),
        prices: prices.subarray(4 * from),
        turns: turns.subarray(from),
      };
      for (const minute of minutesOf({ length: cut.times.length, ...cut })) this.add(minute);
    }
  }

  meanUntil(
    toMicros: number | undefined,
  ): { window_start: number; window_end: number; twap: bigint } | undefined {
    const { last, startMicros } = this;
    if (last === undefined || startMicros === undefined) return undefined;
    const endMicros = toMicros ?? last.lastMicros;
    if (endMicros < startMicros || toMicros === startMicros) return undefined;
    const micros = BigInt(endMicros - startMicros);
    const twap = micros === 0n ? last.lastPrice : divideHalfUp(this.area + this.heldUntil(endMicros), micros);
    return { window_start: startMicros, window_end: endMicros, twap };
  }

  private heldUntil(micros: number): bigint {
    const { last, fromMicros } = this;
    return last === undefined ? 0n : last.lastPrice * BigInt(micros - Math.max(last.lastMicros, fromMicros));
  }
}
