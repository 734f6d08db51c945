import type { Filter } from '@tickberg/iceberg';
import { dayOf } from '@tickberg/schema';

/** `toMicros` is exclusive. */
export interface Interval {
  readonly fromMicros?: number | undefined;
  readonly toMicros?: number | undefined;
}

export function inRange(
  { fromMicros, toMicros }: Interval,
  unit: (micros: number) => number = (micros) => micros,
): Filter[string] {
  if (fromMicros === undefined && toMicros === undefined) return undefined;
  return {
    min: fromMicros === undefined ? undefined : unit(fromMicros),
    max: toMicros === undefined ? undefined : unit(toMicros - 1),
  };
}

/** A filter's condition for one value, or for any when there is none. */
export function only(value: string | undefined): Filter[string] {
  return value === undefined ? undefined : [value];
}

/** Gold's trades in a range, of one market or of several. */
export function tradesFilter(
  { exchange, symbol }: { readonly exchange?: string | undefined; readonly symbol?: string | undefined },
  range: Interval = {},
): Filter {
  return {
    exchange: only(exchange),
    symbol: only(symbol),
    exchange_date: inRange(range, dayOf),
    timestamp: inRange(range),
  };
}
