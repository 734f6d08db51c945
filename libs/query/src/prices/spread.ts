import { groupBy, type FileTask } from '@tickberg/iceberg';
import type { Lakehouse } from '@tickberg/lakehouse';
import {
  percentAbove,
  fieldsOf,
  floorTo,
  GOLD_TABLE,
  MICROS_PER_MINUTE,
  MICROS_PER_SECOND,
  type RowOf,
} from '@tickberg/schema';
import type { Interval } from '../filters';
import type { Listing, Reading } from '../listing';
import { overlappingGroups } from '../ordered-scan';
import { resultOf } from '../result';
import { MarketPrices, type FileMinute } from './market-prices';
import { matchTrades, mayReach, type Match, type Quote, type Rules, type Side } from './matching';
import { endsLater, type Minute } from './minutes';
import { resolvePair, type PairChoice } from './pair';
import { refuseTooMuch, type WorkLimit } from './work-limit';

const PRICE = 'decimal(24, 12)';
const COLUMNS = {
  timestamp: 'timestamptz',
  trade_of: 'string',
  exchange_a: 'string',
  symbol_a: 'string',
  timestamp_a: 'timestamptz',
  price_a: PRICE,
  exchange_b: 'string',
  symbol_b: 'string',
  timestamp_b: 'timestamptz',
  price_b: PRICE,
  spread: PRICE,
  spread_pct: 'decimal(38, 12)',
  sequence: 'long',
} as const;
export const SPREAD_FIELDS = fieldsOf(COLUMNS);
const KEY = ['timestamp', 'trade_of', 'sequence'];
const PAGE_ROWS = 256;
/** Minutes are read together until they have this many trades. */
const TRADES_A_READ = 20_000;

type SpreadRow = RowOf<typeof COLUMNS>;

export interface SpreadQuery extends PairChoice, Interval, Reading, WorkLimit {
  readonly toleranceMicros?: number | undefined;
  /** The least size of `spread_pct`, as an unscaled `AMOUNT`. */
  readonly threshold?: bigint | undefined;
}

/** Some minutes in a row, and what each side last traded at before them. */
interface Stretch {
  readonly before: readonly (Minute | undefined)[];
  readonly minutes: readonly FileMinute[][];
  count: number;
}

/** Each trade of either market beside the other's latest, if that is within the tolerance. Oldest first. */
export async function querySpread(lakehouse: Lakehouse, query: SpreadQuery): Promise<Listing> {
  const gold = await lakehouse.existing(GOLD_TABLE);
  const [a, b] = resolvePair(gold, query);
  const sides = [a, b].map((market) => new MarketPrices(gold, market, query.signal));
  const { fromMicros = 0, toMicros = Infinity, toleranceMicros = MICROS_PER_SECOND, threshold = 0n } = query;
  const rules = { fromMicros, toMicros, toleranceMicros, threshold };
  const files = await Promise.all(
    sides.map((side) => side.files({ fromMicros: fromMicros - toleranceMicros, toMicros: query.toMicros })),
  );
  const tasks = [...new Map(files.flat().map((task) => [task.key, task])).values()];
  // Without a threshold, a page is soon full.
  if (threshold > 0n) refuseTooMuch(tasks, query);

  const inOrder = <Item>(items: Item[]): Item[] => (query.isDescending === true ? items.reverse() : items);
  const rowOf = ({ side, quotes: [quoteA, quoteB], turn }: Match): SpreadRow => ({
    timestamp: Math.max(quoteA.micros, quoteB.micros),
    trade_of: side === 0 ? 'a' : 'b',
    exchange_a: a.exchange,
    symbol_a: a.symbol,
    timestamp_a: quoteA.micros,
    price_a: quoteA.price,
    exchange_b: b.exchange,
    symbol_b: b.symbol,
    timestamp_b: quoteB.micros,
    price_b: quoteB.price,
    spread: quoteA.price - quoteB.price,
    spread_pct: percentAbove(quoteA.price, quoteB.price),
    sequence: turn,
  });
  async function* pages(): AsyncGenerator<SpreadRow[]> {
    for (const group of inOrder(overlappingGroups(gold, tasks, 'timestamp', MICROS_PER_MINUTE))) {
      for (const { before, minutes } of inOrder(await stretchesIn(group, sides, files, rules))) {
        const trades: Side[] = [];
        for (const [index, side] of sides.entries())
          trades.push({ series: await side.tradesOf(minutes[index]), before: quoteOf(before[index]) });
        const page: SpreadRow[] = [];
        for (const match of matchTrades(trades, rules, query.isDescending === true))
          if (page.push(rowOf(match)) === PAGE_ROWS) yield page.splice(0);
        yield page;
      }
    }
  }
  return { ...resultOf(SPREAD_FIELDS, pages(), query.limit), key: KEY };
}

/** The minutes of some files in which, by their lows and highs, a difference may reach the threshold. */
async function stretchesIn(
  group: readonly FileTask[],
  sides: readonly MarketPrices[],
  files: readonly (readonly FileTask[])[],
  rules: Rules,
): Promise<Stretch[]> {
  const keys = new Set(group.map(({ key }) => key));
  const all: { side: number; minute: FileMinute }[] = [];
  for (const [side, prices] of sides.entries())
    for (const minute of await prices.minutesIn(files[side].filter(({ key }) => keys.has(key))))
      all.push({ side, minute });
  const byStart = [...groupBy(all, ({ minute }) => floorTo(minute.firstMicros, MICROS_PER_MINUTE))];
  if (byStart.sort(([x], [y]) => x - y).length === 0) return [];
  const last = await Promise.all(sides.map((prices, side) => prices.lastBefore(byStart[0][0], files[side])));
  const stretches: Stretch[] = [];
  let open: Stretch | undefined;
  for (const [start, parts] of byStart) {
    const minutes = [0, 1].map((side) => parts.flatMap((part) => (part.side === side ? [part.minute] : [])));
    const isWanted =
      start + MICROS_PER_MINUTE > rules.fromMicros &&
      start < rules.toMicros &&
      mayReach(minutes, last.map(quoteOf), start, rules);
    if (!isWanted || (open?.count ?? 0) >= TRADES_A_READ) open = undefined;
    if (isWanted && open === undefined)
      stretches.push((open = { before: [...last], minutes: [[], []], count: 0 }));
    for (const { side, minute } of parts) {
      open?.minutes[side].push(minute);
      if (open !== undefined) open.count += minute.count;
      const latest = last[side];
      if (latest === undefined || endsLater(minute, latest)) last[side] = minute;
    }
  }
  return stretches;
}

function quoteOf(minute: Minute | undefined): Quote | undefined {
  return minute && { micros: minute.lastMicros, price: minute.lastPrice };
}
