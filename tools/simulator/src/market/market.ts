import type { SimulatedMarket, TrueTrade } from '../api';
import { decimalText, MAX_DECIMALS } from './decimal';
import { seedFor } from './random';
import { Tape } from './tape';

/** The smallest steps of a market: a tick of price, a lot of quantity, and its clock's. */
export interface Precision {
  priceDecimals: number;
  quantityDecimals: number;
  timeStepMicros: number;
}

/** One market's trades as its venue serves them: the tape less its holes. */
export class Market {
  readonly tape = new Tape();
  readonly symbol: string;
  readonly firstId: number;
  readonly seed: number;
  private readonly holes: { firstId: number; lastId: number }[] = [];

  constructor(
    readonly listing: SimulatedMarket,
    readonly precision: Precision,
    simulatorSeed: number,
  ) {
    this.symbol = listing.base + listing.quote;
    this.firstId = listing.firstId ?? 1;
    this.seed = seedFor(simulatorSeed, `${listing.venue} ${this.symbol}`);
  }

  get holeCount(): number {
    return this.holes.length;
  }

  forget(firstId: number, lastId: number): void {
    this.holes.push({ firstId, lastId });
  }

  isServed(index: number): boolean {
    const id = this.idAt(index);
    for (const hole of this.holes) if (hole.firstId <= id && id <= hole.lastId) return false;
    return true;
  }

  /** The indexes of the first `limit` served trades from `start` to before `end`. */
  oldest(limit: number, start = 0, end = this.tape.length): number[] {
    const indexes = [];
    for (let index = Math.max(0, start); index < end && indexes.length < limit; index++) {
      if (this.isServed(index)) indexes.push(index);
    }
    return indexes;
  }

  /** The indexes of the last `limit` served trades from `start` to before `end`, oldest first. */
  newest(limit: number, start = 0, end = this.tape.length): number[] {
    const indexes = [];
    for (let index = end - 1; index >= Math.max(0, start) && indexes.length < limit; index--) {
      if (this.isServed(index)) indexes.push(index);
    }
    return indexes.reverse();
  }

  lastId(): number | undefined {
    return this.newest(1).map((index) => this.idAt(index))[0];
  }

  idAt(index: number): number {
    return this.firstId + index;
  }

  isBuyAt(index: number): boolean {
    return this.tape.takerBuys[index] === 1;
  }

  priceAt(index: number, places = MAX_DECIMALS): string {
    return this.priceText(this.tape.priceTicks[index], places);
  }

  quantityAt(index: number): string {
    return this.quantityText(this.tape.quantityLots[index]);
  }

  priceText(ticks: number | bigint, places = MAX_DECIMALS): string {
    return decimalText(ticks, this.precision.priceDecimals, places);
  }

  quantityText(lots: number | bigint): string {
    return decimalText(lots, this.precision.quantityDecimals, MAX_DECIMALS);
  }

  tradeAt(index: number): TrueTrade {
    return {
      id: this.idAt(index),
      timestampMicros: this.tape.timesMicros[index],
      price: this.priceAt(index),
      quantity: this.quantityAt(index),
      side: this.isBuyAt(index) ? 'BUY' : 'SELL',
    };
  }
}
