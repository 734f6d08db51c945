import { parseEpochTime, parsePositiveDecimal, TickbergError } from '@tickberg/schema';
import { arrayOf, textOf } from './json';

/** More decimals than any venue sends, so that nothing is rounded. */
export const VENUE_CANDLE_SCALE = 40;

/** A venue's own 1m candle. Amounts are unscaled, at `VENUE_CANDLE_SCALE`. */
export interface VenueCandle {
  readonly startMicros: number;
  readonly open: bigint;
  readonly high: bigint;
  readonly low: bigint;
  readonly close: bigint;
  readonly volume: bigint;
  /** Where the venue gives them. */
  readonly tradeCount?: bigint;
  readonly buyVolume?: bigint;
}

/** Whole minutes, without the end. */
export interface Minutes {
  readonly fromMicros: number;
  readonly toMicros: number;
}

/** The venue's word on some minutes. One that has no candle here had no trade. */
export interface CandlePage extends Minutes {
  readonly candles: readonly VenueCandle[];
}

/** Where each value is in a row of a venue's reply. The time comes first. */
export type CandleLayout = { readonly [Key in keyof Omit<VenueCandle, 'startMicros'>]: number };

export function candlesOfRows(rows: unknown, layout: CandleLayout, exchange: string): VenueCandle[] {
  const refuse = (value: unknown): never => {
    throw new TickbergError(
      'input',
      `${exchange} gave candles that cannot be read: ${textOf(value).slice(0, 200)}`,
    );
  };
  if (!Array.isArray(rows)) refuse(rows ?? 'there are none in its reply');
  return arrayOf(rows).map((row) => {
    const cells = arrayOf(row).map(textOf);
    const amounts = Object.entries(layout).map(([name, at]) => [
      name,
      amountOf(cells.at(at) ?? '') ?? refuse(row),
    ]);
    return {
      startMicros: parseEpochTime(cells.at(0) ?? '') ?? refuse(row),
      ...(Object.fromEntries(amounts) as Omit<VenueCandle, 'startMicros'>),
    };
  });
}

/** Leaves out the candles that venues add at the ends, and those that stand for a minute without trades. */
export function candlePage({ fromMicros, toMicros }: Minutes, candles: readonly VenueCandle[]): CandlePage {
  return {
    fromMicros,
    toMicros,
    candles: candles.filter(
      ({ startMicros, volume }) => startMicros >= fromMicros && startMicros < toMicros && volume > 0n,
    ),
  };
}

export function* piecesOf({ fromMicros, toMicros }: Minutes, lengthMicros: number): Generator<Minutes> {
  for (let start = fromMicros; start < toMicros; start += lengthMicros)
    yield { fromMicros: start, toMicros: Math.min(toMicros, start + lengthMicros) };
}

function amountOf(text: string): bigint | undefined {
  const amount = parsePositiveDecimal(text, { precision: 2 * VENUE_CANDLE_SCALE, scale: VENUE_CANDLE_SCALE });
  if (typeof amount === 'bigint') return amount;
  return amount === 'not-positive' && !text.startsWith('-') ? 0n : undefined;
}
