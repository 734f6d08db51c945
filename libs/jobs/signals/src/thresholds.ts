import type { Log, Settings } from '@tickberg/runtime';
import { amountOf, assetOf, isChosen, SEVERITIES, UNKNOWN_QUOTE, type Severity } from '@tickberg/schema';
import { listingOf, type Slot } from './slots';

/** Dollars, euros and their stablecoins. */
const DEFAULT_WHALE_QUOTES = new Set(
  `USD USDT USDC USD1 USDP USDS USDG USDQ USDR USDE FDUSD PYUSD RLUSD TUSD BUSD GUSD DAI PAX UST VAI
  EUR EURC EURI EURT EURQ EURR EUROP AEUR`.split(/\s+/),
);

/** Unscaled `AMOUNT`s. A value has to be beyond one, and not just at it. */
export type Levels = { readonly medium: bigint } & Partial<Record<Severity, bigint>>;

type Kind = 'whales' | 'volume' | 'spreads';
type Given = { readonly medium: number | string } & Partial<Record<Severity, number | string | undefined>>;

/** Nothing has a severity until it is beyond `medium`. */
export function severityOf(levels: Levels, isBeyond: (limit: bigint) => boolean): Severity | undefined {
  if (!isBeyond(levels.medium)) return undefined;
  return SEVERITIES.findLast((severity) => levels[severity] !== undefined && isBeyond(levels[severity]));
}

/** The settings as they apply to each market. */
export class Thresholds {
  private readonly known = new Map<string, Levels | undefined>();
  private readonly quotesNamed = new Set<string>();
  private readonly comparable: ReadonlySet<string>;

  constructor(
    private readonly settings: Settings['signals'],
    private readonly log: Log | undefined,
  ) {
    this.comparable = new Set(settings.spreads.comparable_quotes.map(assetOf));
  }

  /** For a market, or a pair of them. Later entries of `markets` win, level by level. */
  levelsOf(kind: Kind, ...slots: readonly Slot[]): Levels | undefined {
    const key = `${kind} ${slots.map(({ market, quote }) => market + quote).join()}`;
    if (!this.known.has(key)) this.known.set(key, this.workOut(kind, slots));
    return this.known.get(key);
  }

  areComparable(a: string, b: string): boolean {
    return a === b ? a !== UNKNOWN_QUOTE : this.comparable.has(a) && this.comparable.has(b);
  }

  private workOut(kind: Kind, slots: readonly Slot[]): Levels | undefined {
    const markets = slots.map(listingOf);
    const own = this.settings.markets.flatMap((entry): Given | [] =>
      markets.some((market) => isChosen(entry, market.exchange, market)) ? (entry[kind] ?? []) : [],
    );
    const all =
      kind !== 'whales' || DEFAULT_WHALE_QUOTES.has(markets[0].quote) ? [this.settings[kind], ...own] : own;
    if (all.length === 0) return this.sayUnwatched(markets[0]);
    const given = all.reduce((earlier, later) => ({ ...earlier, ...later })) as Given;
    const limits = SEVERITIES.flatMap((severity) =>
      given[severity] === undefined ? [] : [[severity, amountOf(given[severity])]],
    );
    return Object.fromEntries(limits) as Levels;
  }

  private sayUnwatched({ symbol, quote }: { readonly symbol: string; readonly quote: string }): undefined {
    if (this.quotesNamed.has(quote)) return;
    this.quotesNamed.add(quote);
    const choice = quote === UNKNOWN_QUOTE ? `symbol: ${symbol}` : `quote: ${quote}`;
    this.log?.warn(
      { quote },
      `Whales are not looked for in markets quoted in ${quote}, such as ${symbol}, since the default thresholds are in dollars or euros. Add { ${choice}, whales: { medium: AMOUNT } } to signals.markets.`,
    );
  }
}
