import type { Market } from './market';

/** Prices are in ticks, volumes in lots, and notionals in ticks times lots. */
export interface Candle {
  open: number;
  high: number;
  low: number;
  close: number;
  count: number;
  volume: bigint;
  notional: bigint;
  buyVolume: bigint;
  buyNotional: bigint;
}

/**
 * The candle from `startMs` to before `endMs`, over the trades before `endIndex`. One with no trades
 * repeats the last price; before the market's first trade there is none.
 */
export function candleOf(
  market: Market,
  startMs: number,
  endMs: number,
  endIndex: number,
): Candle | undefined {
  const { tape } = market;
  const start = Math.min(endIndex, tape.indexAtTime(startMs * 1000));
  const end = Math.min(endIndex, tape.indexAtTime(endMs * 1000));
  const opening = market.oldest(1, start, end).at(0) ?? market.newest(1, 0, start).at(0);
  if (opening === undefined) return undefined;
  const candle = flatCandle(tape.priceTicks[opening]);
  for (let index = start; index < end; index++) {
    if (!market.isServed(index)) continue;
    const ticks = tape.priceTicks[index];
    const lots = BigInt(tape.quantityLots[index]);
    const notional = lots * BigInt(ticks);
    candle.high = Math.max(candle.high, ticks);
    candle.low = Math.min(candle.low, ticks);
    candle.close = ticks;
    candle.count++;
    candle.volume += lots;
    candle.notional += notional;
    if (!market.isBuyAt(index)) continue;
    candle.buyVolume += lots;
    candle.buyNotional += notional;
  }
  return candle;
}

function flatCandle(ticks: number): Candle {
  const sums = { count: 0, volume: 0n, notional: 0n, buyVolume: 0n, buyNotional: 0n };
  return { open: ticks, high: ticks, low: ticks, close: ticks, ...sums };
}
