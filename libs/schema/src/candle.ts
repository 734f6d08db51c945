import { divideHalfUp } from './decimal';
import { floorTo } from './time';

/** One market's trades in one window. Amounts are unscaled, at the scales of their columns. */
export interface Candle {
  readonly exchange: string;
  readonly symbol: string;
  readonly startMicros: number;
  readonly open: bigint;
  readonly high: bigint;
  readonly low: bigint;
  readonly close: bigint;
  readonly volume: bigint;
  readonly quoteVolume: bigint;
  readonly buyVolume: bigint;
  readonly tradeCount: number;
}

export type CandleValues = Omit<Candle, 'exchange' | 'symbol' | 'startMicros'>;

/** The scales of quote volume and volume differ by that of a price. */
export function vwapOf(candle: CandleValues): bigint {
  return divideHalfUp(candle.quoteVolume, candle.volume);
}

/** The candle of both, with `first`'s window and open and `second`'s close. */
export function joinCandles(first: Candle, second: Candle): Candle {
  return {
    exchange: first.exchange,
    symbol: first.symbol,
    startMicros: first.startMicros,
    open: first.open,
    high: first.high > second.high ? first.high : second.high,
    low: first.low < second.low ? first.low : second.low,
    close: second.close,
    volume: first.volume + second.volume,
    quoteVolume: first.quoteVolume + second.quoteVolume,
    buyVolume: first.buyVolume + second.buyVolume,
    tradeCount: first.tradeCount + second.tradeCount,
  };
}

/** Wider candles from one market's narrower ones, which come oldest first. */
export function rollUp(candles: Iterable<Candle>, widthMicros: number): Candle[] {
  const wider: Candle[] = [];
  for (const candle of candles) {
    const startMicros = floorTo(candle.startMicros, widthMicros);
    const last = wider.at(-1);
    if (last?.startMicros === startMicros) wider[wider.length - 1] = joinCandles(last, candle);
    else wider.push({ ...candle, startMicros });
  }
  return wider;
}
