import type { Market, StatedPlace, TradeDraft } from '@tickberg/schema';

const CONDITIONS = { limit: ['limit'], market: ['market'] };

/** Trades that passed the rules, gathered column by column. Arrays are longer than `length`. */
export class ValidTrades {
  length: number = 0;
  readonly markets: Market[] = [];
  marketCodes: Int32Array = new Int32Array(0);
  /** The row of the bronze batch that each came from. */
  bronzeRows: Int32Array = new Int32Array(0);
  prices: Int32Array = new Int32Array(0);
  quantities: Int32Array = new Int32Array(0);
  sides: Int32Array = new Int32Array(0);
  fillCounts: Int32Array = new Int32Array(0);
  timestamps: Float64Array = new Float64Array(0);
  /** NaN for an unnumbered trade. */
  tradeNumbers: Float64Array = new Float64Array(0);
  /** Sparse. */
  readonly received: (number | undefined)[] = [];
  readonly textIds: (string | undefined)[] = [];
  readonly vendorData: (string | undefined)[] = [];
  readonly conditions: (readonly string[] | undefined)[] = [];
  readonly statedPlaces: (StatedPlace | undefined)[] = [];
  readonly schemaIds: (number | undefined)[] = [];
  private readonly codes = new Map<Market, number>();

  /** `admits` is asked about each market that is not yet among them. */
  constructor(
    private readonly expectedLength: number,
    private readonly admits: (market: Market) => boolean,
  ) {}

  /** False if its market is not admitted. */
  add(draft: TradeDraft, market: Market, bronzeRow: number): boolean {
    const row = this.length;
    if (row === this.sides.length) this.grow(Math.max(this.expectedLength, 64, Math.ceil(1.5 * row)));
    const { marketCodes, prices, quantities } = this;
    const isAsBefore = row > 0 && this.markets[marketCodes[row - 1]] === market;
    const code = isAsBefore ? marketCodes[row - 1] : (this.codes.get(market) ?? this.learn(market));
    if (code < 0) return false;
    this.length++;
    marketCodes[row] = code;
    this.bronzeRows[row] = bronzeRow;
    const price = draft.price.words;
    const quantity = draft.quantity.words;
    for (let word = 0; word < 4; word++) {
      prices[4 * row + word] = price[word];
      quantities[4 * row + word] = quantity[word];
    }
    this.sides[row] = draft.side;
    this.fillCounts[row] = draft.fillCount;
    this.timestamps[row] = draft.timestampMicros;
    this.tradeNumbers[row] = draft.tradeNumber;
    if (draft.textId !== '') this.textIds[row] = draft.textId;
    if (draft.vendorData !== undefined) this.vendorData[row] = draft.vendorData;
    if (!Number.isNaN(draft.receivedMicros)) this.received[row] = draft.receivedMicros;
    if (draft.statedConditions !== undefined) this.conditions[row] = draft.statedConditions;
    else if (draft.condition !== undefined) this.conditions[row] = CONDITIONS[draft.condition];
    if (draft.statedPlace !== undefined) this.statedPlaces[row] = draft.statedPlace;
    if (draft.schemaId !== undefined) this.schemaIds[row] = draft.schemaId;
    return true;
  }

  private learn(market: Market): number {
    if (!this.admits(market)) return -1;
    this.codes.set(market, this.markets.length);
    return this.markets.push(market) - 1;
  }

  private grow(capacity: number): void {
    for (const name of ['marketCodes', 'bronzeRows', 'sides', 'fillCounts'] as const) {
      this[name] = filledFrom(this[name], new Int32Array(capacity));
    }
    for (const name of ['prices', 'quantities'] as const)
      this[name] = filledFrom(this[name], new Int32Array(4 * capacity));
    for (const name of ['timestamps', 'tradeNumbers'] as const) {
      this[name] = filledFrom(this[name], new Float64Array(capacity));
    }
  }
}

function filledFrom<Values extends Int32Array | Float64Array>(old: Values, larger: Values): Values {
  larger.set(old);
  return larger;
}
