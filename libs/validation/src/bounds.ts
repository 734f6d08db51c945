import {
  AMOUNT,
  amountOf,
  formatDecimal,
  isChosen,
  PRICE,
  QUANTITY,
  type Bound,
  type Market,
  type TradeDraft,
} from '@tickberg/schema';

/** Nearer than this to a limit, a float cannot be trusted to say which side a value is on. */
const DOUBT = 1e-9;

const rescaled = (value: bigint, scale: number): bigint => value * 10n ** BigInt(AMOUNT.scale - scale);

const COLUMNS: Readonly<
  Record<Bound['column'], { roughly(trade: TradeDraft): number; exactly(trade: TradeDraft): bigint }>
> = {
  price: {
    roughly: ({ price }) => price.approximate,
    exactly: ({ price }) => rescaled(price.unscaled(), PRICE.scale),
  },
  quantity: {
    roughly: ({ quantity }) => quantity.approximate,
    exactly: ({ quantity }) => rescaled(quantity.unscaled(), QUANTITY.scale),
  },
  quote_volume: {
    roughly: ({ price, quantity }) => price.approximate * quantity.approximate,
    exactly: ({ price, quantity }) => price.unscaled() * quantity.unscaled(),
  },
  fill_count: {
    roughly: ({ fillCount }) => fillCount,
    exactly: ({ fillCount }) => rescaled(BigInt(fillCount), 0),
  },
};

/** One of a user's bounds, for the trades of one venue. */
export class BoundRule {
  private readonly appliesTo = new WeakMap<Market, boolean>();
  private readonly surelyAbove: number;
  private readonly surelyBelow: number;
  private readonly min: bigint | undefined;
  private readonly max: bigint | undefined;

  constructor(
    readonly bound: Bound,
    private readonly exchange: string,
  ) {
    this.surelyAbove = Number(bound.min ?? 0) * (1 + DOUBT);
    this.surelyBelow = Number(bound.max ?? Infinity) * (1 - DOUBT);
    [this.min, this.max] = [bound.min, bound.max].map((limit) =>
      limit === undefined ? undefined : amountOf(limit),
    );
  }

  /** How a trade that has passed the built-in rules breaks this one, if it does. */
  breachBy(trade: TradeDraft, market: Market): string | undefined {
    const { name, column } = this.bound;
    const roughly = COLUMNS[column].roughly(trade);
    if (roughly > this.surelyAbove && roughly < this.surelyBelow) return undefined;
    if (!this.appliesTo.has(market)) this.appliesTo.set(market, isChosen(this.bound, this.exchange, market));
    if (this.appliesTo.get(market) !== true) return undefined;
    const value = COLUMNS[column].exactly(trade);
    const { min, max } = this;
    const breach = (side: string, limit: bigint): string =>
      `${name}: ${column} ${formatDecimal(value, AMOUNT.scale)} is ${side} ${formatDecimal(limit, AMOUNT.scale)}`;
    if (min !== undefined && value < min) return breach('below', min);
    return max !== undefined && value > max ? breach('above', max) : undefined;
  }
}
