import {
  floorTo,
  joinCandles,
  MICROS_PER_DAY,
  TIMEFRAMES,
  type StoredCandle,
  type Timeframe,
} from '@tickberg/schema';
import { ParameterError } from '../parameter-error';

const FILLED_PAGE_ROWS = 1000;
const MAX_WIDTH_MICROS = 3650 * MICROS_PER_DAY;
/** 1970 began on a Thursday, and exchanges begin their weeks on Monday. */
const FIRST_MONDAY_MICROS = 4 * MICROS_PER_DAY;

export type Pages = AsyncGenerator<StoredCandle[], void>;

/** The widest table from which candles of this width can be made. */
export function storedTimeframeFor(widthMicros: number): Timeframe {
  const stored = TIMEFRAMES.findLast((each) => widthMicros % each.widthMicros === 0);
  if (stored !== undefined && widthMicros > 0 && widthMicros <= MAX_WIDTH_MICROS) return stored;
  throw new ParameterError(
    'usage',
    'timeframe',
    'The timeframe must be a whole number of minutes, such as 1m, 30m, 4h or 1d, and at most 10y.',
  );
}

/** The start of the window of this width that holds the time. */
export function windowStart(micros: number, widthMicros: number): number {
  const origin = widthMicros % (7 * MICROS_PER_DAY) === 0 ? FIRST_MONDAY_MICROS : 0;
  return floorTo(micros - origin, widthMicros) + origin;
}

export async function* rolledUp(pages: Pages, widthMicros: number): Pages {
  let open: StoredCandle | undefined;
  for await (const page of pages) {
    const closed: StoredCandle[] = [];
    for (const candle of page) {
      const startMicros = windowStart(candle.startMicros, widthMicros);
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

/** With the last close and no volume in each window without trades, from after `before` up to `endMicros`. */
export async function* filled(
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
