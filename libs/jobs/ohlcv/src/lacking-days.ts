import { dictionaryOf, scanTable, wordsOf, type Table } from '@tickberg/iceberg';
import { agedOutBefore, foreignChangeMark } from '@tickberg/lakehouse';
import { marketDayKey, type MarketDay } from './windows';

/**
 * Those days of which the table holds no candle of the market, though it once may have: they aged out, or another
 * engine deleted them. Such a day is written whole or not at all, since wider candles are rolled up from it.
 */
export async function lackingDays(table: Table, marketDays: readonly MarketDay[]): Promise<MarketDay[]> {
  const intactFrom = foreignChangeMark(table) === '' ? agedOutBefore(table) : Infinity;
  const lacking = new Map(
    marketDays.filter(({ day }) => day < intactFrom).map((each) => [marketDayKey(each), each]),
  );
  if (lacking.size === 0) return [];
  const days = Int32Array.from(lacking.values(), ({ day }) => day).sort();
  const filter = { window_date: days.length > 32 ? { min: days[0], max: days.at(-1) } : [...days] };
  for await (const { length, columns } of scanTable(table, {
    columns: ['exchange', 'symbol', 'window_date'],
    filter,
  })) {
    const [exchanges, symbols] = [columns.exchange, columns.symbol].map(dictionaryOf);
    const dates = wordsOf(columns.window_date);
    for (let row = 0; row < length; row++) {
      lacking.delete(
        marketDayKey({
          exchange: exchanges.values[exchanges.codes[row]],
          symbol: symbols.values[symbols.codes[row]],
          day: dates[row],
        }),
      );
    }
    if (lacking.size === 0) break;
  }
  return [...lacking.values()];
}
