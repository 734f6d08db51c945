const FIRST_CAPACITY = 1024;

/** Every trade of one market, oldest first, as columns. A trade's index is its id less the first id. */
export class Tape {
  length = 0;
  timesMicros = new Float64Array(FIRST_CAPACITY);
  priceTicks = new Float64Array(FIRST_CAPACITY);
  quantityLots = new Float64Array(FIRST_CAPACITY);
  takerBuys = new Uint8Array(FIRST_CAPACITY);
  /** Counts from 0. One taker order's fills at one price share an aggregate. */
  aggregates = new Uint32Array(FIRST_CAPACITY);

  append(timeMicros: number, ticks: number, lots: number, isBuy: boolean, opensOrder: boolean): void {
    if (this.length === this.timesMicros.length) this.grow();
    const index = this.length++;
    this.timesMicros[index] = timeMicros;
    this.priceTicks[index] = ticks;
    this.quantityLots[index] = lots;
    this.takerBuys[index] = isBuy ? 1 : 0;
    if (index === 0) return;
    const opensAggregate = opensOrder || ticks !== this.priceTicks[index - 1];
    this.aggregates[index] = this.aggregates[index - 1] + (opensAggregate ? 1 : 0);
  }

  /** The first trade at or after `timeMicros`, or `length`. */
  indexAtTime(timeMicros: number): number {
    return firstAtLeast(this.timesMicros, this.length, timeMicros);
  }

  /** The first trade of `aggregate` or a later one, or `length`. */
  indexAtAggregate(aggregate: number): number {
    return firstAtLeast(this.aggregates, this.length, aggregate);
  }

  private grow(): void {
    const capacity = this.length * 2;
    this.timesMicros = filled(new Float64Array(capacity), this.timesMicros);
    this.priceTicks = filled(new Float64Array(capacity), this.priceTicks);
    this.quantityLots = filled(new Float64Array(capacity), this.quantityLots);
    this.takerBuys = filled(new Uint8Array(capacity), this.takerBuys);
    this.aggregates = filled(new Uint32Array(capacity), this.aggregates);
  }
}

function filled<Column extends Float64Array | Uint32Array | Uint8Array>(
  target: Column,
  source: Column,
): Column {
  target.set(source);
  return target;
}

function firstAtLeast(sorted: ArrayLike<number>, length: number, value: number): number {
  let low = 0;
  let high = length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}
