import { groupBy } from '@tickberg/iceberg';
import { joinCandles, type Candle } from '@tickberg/schema';

export const UNNUMBERED = -1;

/** Where a trade comes: by number if it has one, else by time and then ordinal. */
export interface Place {
  readonly number: number;
  readonly timestampMicros: number;
  readonly ordinal: number;
}

/** Some of a market's trades in one minute that share a numbering, so that they have one order. */
export interface MinutePart {
  readonly candle: Candle;
  /** When their numbering began, or `UNNUMBERED`. */
  readonly numbering: number;
  readonly first: Place;
  readonly last: Place;
}

/** A candle for each market and minute. They are the same in whatever order the parts come. */
export function candlesOfParts(parts: readonly MinutePart[]): Candle[] {
  const windowKey = ({ candle }: MinutePart): string =>
    `${candle.exchange}:${candle.symbol}:${candle.startMicros}`;
  return Array.from(groupBy(parts, windowKey).values(), candleOfParts);
}

export function candleOfParts(parts: readonly MinutePart[]): Candle {
  if (parts.length === 1) return parts[0].candle;
  const byNumbering = new Map<number, MinutePart>();
  for (const part of parts) {
    const known = byNumbering.get(part.numbering);
    byNumbering.set(part.numbering, known === undefined ? part : join(known, part, comparePlaces));
  }
  // Between numberings only the time says which trade came first.
  const byTime = (a: Place, b: Place): number => a.timestampMicros - b.timestampMicros;
  return [...byNumbering.values()].reduce((a, b) => join(a, b, byTime)).candle;
}

/** The price breaks a tie, so that even two sources that disagree give one result. */
function join(a: MinutePart, b: MinutePart, compare: (a: Place, b: Place) => number): MinutePart {
  const opening = (compare(a.first, b.first) || Number(a.candle.open - b.candle.open)) <= 0 ? a : b;
  const closing = (compare(a.last, b.last) || Number(a.candle.close - b.candle.close)) >= 0 ? a : b;
  const candle = {
    ...joinCandles(a.candle, b.candle),
    open: opening.candle.open,
    close: closing.candle.close,
  };
  return { candle, numbering: a.numbering, first: opening.first, last: closing.last };
}

function comparePlaces(a: Place, b: Place): number {
  return a.number - b.number || a.timestampMicros - b.timestampMicros || a.ordinal - b.ordinal;
}
