import { decimalAt, dictionaryOf, numbersOf, textAt, wordsOf, type Batch } from '@tickberg/iceberg';
import { extremesOf, marketRunsOf, marketWithId, type IdSpan } from '@tickberg/lakehouse';
import {
  blankSums,
  divideHalfUp,
  floorTo,
  MAX_SUMMED_ROWS,
  MICROS_PER_SECOND,
  sumAmounts,
  UNKNOWN_QUOTE,
  type Market,
} from '@tickberg/schema';
import type { MarketTime } from './scope';

/** Every detector's window is a whole number of slots. */
export const SLOT_MICROS = 30 * MICROS_PER_SECOND;

export const SLOT_COLUMNS = [
  'exchange',
  'symbol',
  'base_asset',
  'currency',
  'timestamp',
  'price',
  'quantity',
  'source_sequence',
  'fill_count',
] as const;

/** Some of one market's trades, summed. `min` and `max` are the first and last of their times. */
export interface Slot extends MarketTime {
  readonly base: string;
  readonly quote: string;
  readonly tradeCount: number;
  readonly volume: bigint;
  readonly quoteVolume: bigint;
  readonly low: bigint;
  readonly high: bigint;
  /** The runs of their ids. */
  readonly ids: readonly IdSpan[];
  /** Whether it was put together from rows that were not next to each other and in order. */
  readonly isJoined: boolean;
}

/** A slot for each stretch of rows that are in order, and share a market and 30 seconds. Gold is sorted, so they are few. */
export function slotsOf(batch: Batch<(typeof SLOT_COLUMNS)[number]>): Slot[] {
  const { columns } = batch;
  const [times, numbers] = [columns.timestamp, columns.source_sequence].map(numbersOf);
  const [prices, quantities, fillCounts] = [columns.price, columns.quantity, columns.fill_count].map(wordsOf);
  const [bases, quotes] = [columns.base_asset, columns.currency].map(dictionaryOf);
  // No row is counted as a buy.
  const amounts = { prices, quantities, sides: quotes.codes, buySide: -1 };
  const sums = blankSums(1);
  const slots: Slot[] = [];
  for (const { market, start: first, end: limit } of marketRunsOf(batch)) {
    for (let start = first, end: number; start < limit; start = end) {
      end = endOfSlot(times, quotes.codes, start, Math.min(limit, start + MAX_SUMMED_ROWS));
      sumAmounts(sums, 0, amounts, start, end);
      const { low, high, tradeCount } = extremesOf(prices, fillCounts, start, end);
      slots.push({
        market,
        min: times[start],
        max: times[end - 1],
        base: textAt(bases, start),
        quote: textAt(quotes, start),
        tradeCount,
        volume: decimalAt(sums.volume, 0),
        quoteVolume: decimalAt(sums.quoteVolume, 0),
        low: decimalAt(prices, low),
        high: decimalAt(prices, high),
        ids: idRunsOf(numbers, fillCounts, times, start, end),
        isJoined: false,
      });
    }
  }
  return slots;
}

/** By market and then time, one slot for each window with trades. */
export function inWindows(slots: readonly Slot[], widthMicros: number): Slot[] {
  const sorted = slots.toSorted((a, b) => a.market - b.market || a.min - b.min);
  const windows: Slot[] = [];
  for (let start = 0, end = 1; start < sorted.length; start = end++) {
    const { market, min } = sorted[start];
    const until = floorTo(min, widthMicros) + widthMicros;
    while (end < sorted.length && sorted[end].market === market && sorted[end].min < until) end++;
    windows.push(end === start + 1 ? sorted[start] : joined(sorted.slice(start, end)));
  }
  return windows;
}

/** Rounded half up. */
export function vwapOf({ quoteVolume, volume }: Pick<Slot, 'quoteVolume' | 'volume'>): bigint {
  return divideHalfUp(quoteVolume, volume);
}

export function listingOf({ market, base, quote }: Slot): Market & { readonly exchange: string } {
  return { ...marketWithId(market), base, quote };
}

function joined(slots: readonly Slot[]): Slot {
  const sum = { ...slots[0], isJoined: true };
  for (const slot of slots.slice(1)) {
    sum.max = Math.max(sum.max, slot.max);
    sum.tradeCount += slot.tradeCount;
    sum.volume += slot.volume;
    sum.quoteVolume += slot.quoteVolume;
    if (slot.low < sum.low) sum.low = slot.low;
    if (slot.high > sum.high) sum.high = slot.high;
    // Sources may split one symbol differently, and the choice must not depend on which came first.
    if (slot.quote !== UNKNOWN_QUOTE && (sum.quote === UNKNOWN_QUOTE || slot.quote < sum.quote))
      [sum.base, sum.quote] = [slot.base, slot.quote];
  }
  sum.ids = slots.flatMap(({ ids }) => ids);
  return sum;
}

function endOfSlot(times: Float64Array, quotes: Int32Array, start: number, limit: number): number {
  const until = floorTo(times[start], SLOT_MICROS) + SLOT_MICROS;
  let end = start + 1;
  while (end < limit && times[end] >= times[end - 1] && times[end] < until && quotes[end] === quotes[start])
    end++;
  return end;
}

function idRunsOf(
  numbers: Float64Array,
  fillCounts: Int32Array,
  times: Float64Array,
  start: number,
  end: number,
): IdSpan[] {
  const spans: IdSpan[] = [];
  for (let first = start, next = start + 1; first < end; first = next++) {
    if (Number.isNaN(numbers[first])) continue;
    while (next < end && numbers[next] === numbers[next - 1] + fillCounts[next - 1]) next++;
    const lastId = numbers[next - 1] + fillCounts[next - 1] - 1;
    spans.push({ firstId: numbers[first], lastId, fromMicros: times[first], toMicros: times[next - 1] });
  }
  return spans;
}
