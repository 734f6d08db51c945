import { scanTable, wordsOf, type Table } from '@tickberg/iceberg';
import { firstIntactDay, marketIdsOf } from '@tickberg/lakehouse';
import type { MarketDay } from './windows';

/**
 * Those days of which the table holds no candle of the market, though it once may have: they aged out, or another
 * engine deleted them. Such a day is written whole or not at all, since wider candles are rolled up from it.
 */
export async function lackingDays(table: Table, marketDays: readonly MarketDay[]): Promise<MarketDay[]> {
  const intactFrom = firstIntactDay(table);
  const lacking = new Map(
    marketDays.filter(({ day }) => day < intactFrom).map((each) => [`${each.market} ${each.day}`, each]),
  );
  if (lacking.size === 0) return [];
  const days = Int32Array.from(lacking.values(), ({ day }) => day).sort();
  const filter = { window_date: days.length > 32 ? { min: days[0], max: days.at(-1) } : [...days] };
  for await (const batch of scanTable(table, { columns: ['exchange', 'symbol', 'window_date'], filter })) {
    const [markets, dates] = [marketIdsOf(batch), wordsOf(batch.columns.window_date)];
    for (let row = 0; row < batch.length; row++) {
      if (row === 0 || markets[row] !== markets[row - 1] || dates[row] !== dates[row - 1])
        lacking.delete(`${markets[row]} ${dates[row]}`);
    }
    if (lacking.size === 0) break;
  }
  return [...lacking.values()];
}
