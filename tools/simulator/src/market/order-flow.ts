import { floorTo } from '../time';
import type { Market } from './market';
import { PriceWalk } from './price-walk';
import { Random, seedFor } from './random';

const ANOTHER_FILL_CHANCE = 0.45;
const MAX_FILLS = 30;
const NEXT_LEVEL_CHANCE = 0.3;
const MEDIAN_NOTIONAL = 120;
const NOTIONAL_LOG_DEVIATION = 1.5;
const LARGE_ORDER_CHANCE = 0.002;
const LARGE_ORDER_FACTOR = 200;
const MAX_NOTIONAL = 2_000_000;
const MAX_VENUE_OFFSET = 2e-4;
const STRAY_EVERY_MS = 600_000;
const STRAY_MS = 60_000;

/**
 * Writes one market's taker orders to its tape, each as a burst of fills with one time and side.
 *
 * Amounts follow market time, which is 0 at the start and stands still during a pause. The wall clock
 * only stamps the trades, so a seed gives the same ones however the timers happen to fire.
 */
export class OrderFlow {
  /** When the next order comes, in market time. */
  dueMs = Infinity;
  private readonly random: Random;
  private readonly walk: PriceWalk;
  private readonly startTicks: number;
  private readonly lotsPerNotional: number;

  constructor(
    readonly market: Market,
    simulatorSeed: number,
  ) {
    const { listing, precision } = market;
    this.random = new Random(market.seed);
    this.walk = new PriceWalk(seedFor(simulatorSeed, listing.base));
    const offset = (2 * this.random.fraction() - 1) * MAX_VENUE_OFFSET;
    this.startTicks = listing.price * (1 + offset) * 10 ** precision.priceDecimals;
    this.lotsPerNotional = 10 ** precision.quantityDecimals / listing.price;
  }

  /** Writes the history that leads up to `startMicros`, and plans the first live order. */
  begin(startMicros: number, historyMs: number, historyTradesPerSecond?: number): void {
    const liveRate = this.market.listing.tradesPerSecond;
    const rate = historyTradesPerSecond ?? liveRate;
    let marketMs = this.waitMs(1, rate) - historyMs;
    while (marketMs < 0) {
      marketMs += this.waitMs(this.fillOrder(marketMs, startMicros + marketMs * 1000), rate);
    }
    this.dueMs = this.waitMs(1, liveRate);
  }

  /** Writes the orders due by `marketMs`. */
  advance(marketMs: number, timeMicros: number): void {
    while (this.dueMs <= marketMs) {
      this.dueMs += this.waitMs(this.fillOrder(this.dueMs, timeMicros), this.market.listing.tradesPerSecond);
    }
  }

  emit(count: number, marketMs: number, timeMicros: number): void {
    for (let left = count; left > 0;) left -= this.fillOrder(marketMs, timeMicros, Math.min(left, MAX_FILLS));
  }

  /** The wait grows with the burst before it, which keeps the rate true whatever the bursts' sizes. */
  private waitMs(fills: number, tradesPerSecond: number): number {
    return tradesPerSecond === 0 ? Infinity : (this.random.exponential() * fills * 1000) / tradesPerSecond;
  }

  private fillOrder(marketMs: number, timeMicros: number, maxFills = MAX_FILLS): number {
    const { random } = this;
    const stampMicros = this.stamp(timeMicros);
    const isBuy = random.chance(0.5);
    const size = random.chance(LARGE_ORDER_CHANCE) ? LARGE_ORDER_FACTOR : 1;
    let ticks =
      Math.floor(this.startTicks * this.walk.factorAt(marketMs) * this.strayAt(marketMs)) + (isBuy ? 1 : 0);
    let fills = 0;
    do {
      const notional = size * MEDIAN_NOTIONAL * Math.exp(NOTIONAL_LOG_DEVIATION * random.normal());
      const lots = Math.ceil(Math.min(notional, MAX_NOTIONAL) * this.lotsPerNotional);
      this.market.tape.append(stampMicros, Math.max(1, ticks), lots, isBuy, fills === 0);
      if (random.chance(NEXT_LEVEL_CHANCE)) ticks += isBuy ? 1 : -1;
    } while (++fills < maxFills && random.chance(ANOTHER_FILL_CHANCE));
    return fills;
  }

  private strayAt(marketMs: number): number {
    const phaseMs = ((marketMs % STRAY_EVERY_MS) + STRAY_EVERY_MS) % STRAY_EVERY_MS;
    return phaseMs < STRAY_MS ? 1 + (this.market.listing.strays ?? 0) : 1;
  }

  /** A microsecond clock gives each order its own time, or a time cursor could never pass a big batch. */
  private stamp(timeMicros: number): number {
    const { tape, precision } = this.market;
    const earliestMicros = tape.length === 0 ? 0 : tape.timesMicros[tape.length - 1] + 1;
    return floorTo(Math.max(timeMicros, earliestMicros), precision.timeStepMicros);
  }
}
