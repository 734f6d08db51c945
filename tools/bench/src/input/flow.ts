import { Random } from '@tickberg/testkit';

export interface Market {
  readonly base: string;
  readonly quote: string;
  /** Its weight in the choice of the next order's market. */
  readonly share: number;
  readonly firstTicks: number;
  /** A tick is 1 in this decimal place of the price, and a lot in that of the quantity. */
  readonly tickPlaces: number;
  readonly lotPlaces: number;
  /** The log of the median size in lots. */
  readonly logLots: number;
}

export const EIGHT_MARKETS: readonly Market[] = (
  [
    ['BTC', 'USDT', 35, 6_100_000, 2, 5, 5],
    ['ETH', 'USDT', 22, 340_000, 2, 4, 6],
    ['SOL', 'USDT', 14, 13_000, 2, 3, 7],
    ['PEPE', 'USDT', 10, 90_000, 8, 0, 15],
    ['XRP', 'USDT', 7, 6_000, 4, 0, 5.5],
    ['DOGE', 'USDT', 6, 12_000, 5, 0, 7],
    ['BNB', 'USDT', 4, 4_000, 1, 3, 5.5],
    ['ETH', 'BTC', 2, 5_500, 5, 4, 6],
  ] as const
).map(([base, quote, share, firstTicks, tickPlaces, lotPlaces, logLots]) => {
  return { base, quote, share, firstTicks, tickPlaces, lotPlaces, logLots };
});

/** What the DuckDB script's decimal(18,8) can hold. */
const MOST_LOTS = 9_999_999_999;

export interface Flow {
  readonly markets: readonly Market[];
  readonly count: number;
  readonly startMs: number;
  readonly durationMs: number;
  /** Added to every id, for trades that follow another flow's. */
  readonly idOffset?: number;
}

export interface Trade {
  /** An index into the flow's markets. */
  readonly market: number;
  readonly id: number;
  readonly timeMs: number;
  readonly ticks: number;
  readonly lots: number;
  readonly isBuyerMaker: boolean;
  /** A socket delivers it twice. */
  readonly isRepeated: boolean;
}

export const symbolOf = ({ base, quote }: Market): string => base + quote;

/** Equally busy markets of five kinds. Whatever their number, a flow has the same times, sizes and sides. */
export function equalMarkets(count: number): Market[] {
  return Array.from({ length: count }, (_, index) => ({
    ...EIGHT_MARKETS[Math.floor((index * 5) / count)],
    base: `C${String(index).padStart(3, '0')}`,
    share: 1,
  }));
}

/** Seeded trades in time order: random-walk prices, log-normal sizes, and bursts that share a millisecond. */
export function* tradesOf({ markets, count, startMs, durationMs, idOffset = 0 }: Flow): Generator<Trade> {
  const random = new Random(7);
  const uniform = (): number => (random.below(2 ** 32) + 0.5) / 2 ** 32;
  const normal = (): number => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
  const choices = markets.flatMap(({ share }, index) => new Array<number>(share).fill(index));
  const ticks = markets.map(({ firstTicks }) => firstTicks);
  const ids = markets.map((_, index) => Math.floor(3_400_000_000 / (index + 1)) + idOffset);
  for (let made = 0; made < count;) {
    const market = choices[random.below(choices.length)];
    const timeMs = startMs + Math.floor((made / count) * durationMs);
    const isBuyerMaker = uniform() < 0.5;
    const burstEnd = Math.min(count, made + 1 + Math.floor(-2 * Math.log(uniform())));
    for (; made < burstEnd; made++) {
      if (uniform() < 0.3) ticks[market] = Math.max(1, ticks[market] + (isBuyerMaker ? -1 : 1));
      const lots = Math.min(MOST_LOTS, 1 + Math.floor(Math.exp(markets[market].logLots + 1.6 * normal())));
      const isRepeated = uniform() < 0.01;
      yield { market, id: ++ids[market], timeMs, ticks: ticks[market], lots, isBuyerMaker, isRepeated };
    }
  }
}
