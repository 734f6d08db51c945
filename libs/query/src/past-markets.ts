import { columnBounds, dictionaryOf, planFiles, readFile, textAt, type Table } from '@tickberg/iceberg';
import type { AsOf, TableView } from '@tickberg/lakehouse';
import { onlyVenue, resolveMarket, type HeldMarket, type MarketChoice } from './markets';

/** As `resolveMarket`, among the markets that a table had then: one may have come or been undone since. */
export async function resolveMarketAsOf(
  gold: Table,
  choice: MarketChoice,
  asOf: AsOf,
  view: TableView,
): Promise<HeldMarket> {
  const { symbol, exchange } = choice;
  const venues = asOf.micros === undefined ? [] : await venuesIn(view, symbol);
  const matching = venues.filter((venue) => venue === (exchange ?? venue));
  return matching.length > 0
    ? { symbol, exchange: onlyVenue(symbol, matching) }
    : resolveMarket(gold, choice);
}

async function venuesIn({ table, filter: then }: TableView, symbol: string): Promise<string[]> {
  const filter = { ...then, symbol: [symbol] };
  const venues = new Set<string>();
  for (const task of await planFiles(table, { filter })) {
    const [lower, upper] = columnBounds(task.file, table.field('exchange'));
    if (lower === upper && venues.has(String(lower))) continue;
    for await (const { length, columns } of readFile(table, task, { columns: ['exchange'], filter })) {
      const exchanges = dictionaryOf(columns.exchange);
      for (let row = 0; row < length; row++) venues.add(textAt(exchanges, row));
    }
  }
  return [...venues].sort();
}
