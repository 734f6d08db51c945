import { isDeepStrictEqual } from 'node:util';
import { groupBy, rowsOf, scanTable, type Table, type Value } from '@tickberg/iceberg';
import { addCounts, agedOutBefore, totalsOf, type Counts, type Lakehouse } from '@tickberg/lakehouse';
import {
  DLQ_TABLE,
  exchangeOfTable,
  GOLD_TABLE,
  printRow,
  TIMEFRAMES,
  type Timeframe,
} from '@tickberg/schema';
import { candleValues, referenceCandles, TIMEFRAME_MINUTES, type CandleValues } from '@tickberg/testkit';
import { fatesOf, type Fate, type Feed, type Market } from './feed';
import { DAY_MS } from './world';

/** How a drained lakehouse differs from what was fed to it. `verify` cannot know that, and shares no code with this. */
export async function differences(
  lakehouse: Lakehouse,
  feed: Feed,
  thinnedTables: ReadonlySet<string>,
): Promise<string[]> {
  const held = (await rowsIn(await lakehouse.open(GOLD_TABLE))).flatMap((row) => fatesOf(feed, row));
  const found = [
    ...(await wrongCounts(lakehouse, feed)),
    ...feed.markets.flatMap((market) => wrongTrades(market, held)),
  ];
  for (const timeframe of TIMEFRAMES) {
    const table = await lakehouse.open(timeframe.table);
    const stored = (await rowsIn(table)).map((row) => printRow(row, table.schema.fields));
    const mayLackBefore = thinnedTables.has(table.name.name) ? Infinity : agedOutBefore(table);
    for (const market of feed.markets) {
      const ofMarket = stored.filter(
        ({ exchange, symbol }) => exchange === market.exchange && symbol === market.symbol,
      );
      found.push(
        ...wrongCandles(market, timeframe, new Set(held), ofMarket.map(candleValues), mayLackBefore),
      );
    }
  }
  return found;
}

async function wrongCounts(lakehouse: Lakehouse, feed: Feed): Promise<string[]> {
  const tables = await lakehouse.tables();
  const totals = (isOne: (name: string) => unknown): Partial<Counts> =>
    tables
      .filter(({ name }) => isOne(name.name))
      .map(totalsOf)
      .reduce(addCounts, {});
  const [bronze, silver] = (['bronze', 'silver'] as const).map((layer) =>
    totals((name) => exchangeOfTable(layer, name)),
  );
  const [dlq, gold] = [DLQ_TABLE, GOLD_TABLE].map((table) => totals((name) => name === table.name));
  const records = [...feed.logs.values()].flat().length;
  const counts: [what: string, counted: number | undefined, fed: number][] = [
    ['bronze rows', bronze.rows, records],
    ['bronze rows read', silver.bronze_rows, records],
    ['silver rows', silver.rows, feed.validRows],
    ['silver rows read', gold.silver_rows, feed.validRows],
    ['DLQ rows', dlq.rows, feed.badRecords],
    ['repeated DLQ rows', dlq.repeated, 0],
  ];
  return counts.flatMap(([what, counted = 0, fed]) =>
    counted === fed ? [] : [`${counted} ${what}, but ${fed} were fed`],
  );
}

function wrongTrades({ exchange, symbol, orders }: Market, held: readonly Fate[]): string[] {
  return orders.flat().flatMap((fate) => {
    const copies = held.filter((each) => each === fate).length;
    // A deleted trade comes back if it is delivered again afterwards.
    const [least, most] = fate.isDeleted
      ? [0, Math.min(1, fate.deliveries - 1)]
      : [Math.min(1, fate.deliveries), Math.min(1, fate.deliveries)];
    return copies >= least && copies <= most
      ? []
      : [
          `gold has ${exchange} ${symbol} ${fate.id} ${copies} times${fate.isDeleted ? ' after its delete' : ''}`,
        ];
  });
}

function wrongCandles(
  market: Market,
  { name }: Timeframe,
  held: ReadonlySet<Fate>,
  stored: readonly CandleValues[],
  mayLackBefore: number,
): string[] {
  const isUnsided = market.symbol === 'BTCEUR';
  const trades = market.orders.flat().filter((fate) => held.has(fate));
  const expected = referenceCandles(
    isUnsided ? trades.map((trade) => ({ ...trade, side: 'SELL' })) : trades,
    TIMEFRAME_MINUTES[name],
  );
  const startMs = (candle: CandleValues): number => Date.parse(String(candle.window_start));
  const byDay = (candles: readonly CandleValues[]): Map<number, CandleValues[]> =>
    groupBy(
      candles.toSorted((a, b) => startMs(a) - startMs(b)),
      (candle) => Math.floor(startMs(candle) / DAY_MS),
    );
  const [has, wants] = [byDay(stored), byDay(expected)];
  return [...new Set([...has.keys(), ...wants.keys()])]
    .filter(
      (day) => (has.has(day) || day >= mayLackBefore) && !isDeepStrictEqual(has.get(day), wants.get(day)),
    )
    .map(
      (day) =>
        `the ${name} candles of ${market.exchange} ${market.symbol} on ${new Date(day * DAY_MS).toISOString().slice(0, 10)} are ${has.has(day) ? 'wrong' : 'missing'}`,
    );
}

export async function rowsIn(table: Table): Promise<Record<string, Value>[]> {
  const rows: Record<string, Value>[] = [];
  for await (const batch of scanTable(table)) rows.push(...rowsOf(batch, table.schema.fields));
  return rows;
}
