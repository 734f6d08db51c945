import { dictionaryOf, readFile, scanTable, wordsOf, type FileTask, type Table } from '@tickberg/iceberg';
import { foreignChangeMark } from '@tickberg/lakehouse';
import { candlesOf, dayOf, type StoredCandle } from '@tickberg/schema';
import { CANDLE_TIME, filesInRanges } from './files-in-time';
import { marketDayKey, type MarketDay, type Selection, type Windows } from './windows';

/** The stored candles inside the windows, which may be of a wider timeframe. */
export async function candlesIn(table: Table, windows: Selection): Promise<StoredCandle[]> {
  const files = await readAll(table, await filesInRanges(table, CANDLE_TIME, windows.ranges()));
  return files.filter((candle) => windows.has(candle));
}

/** The days of which the table holds no candle of that market, though it once may have. */
export async function possiblyAgedOut(
  table: Table,
  windows: Windows,
  nowMicros: number,
): Promise<MarketDay[]> {
  const recentFrom = foreignChangeMark(table) === '' ? dayOf(nowMicros) - 1 : Infinity;
  const missing = new Map(
    windows
      .marketDays()
      .filter(({ day }) => day < recentFrom)
      .map((each) => [marketDayKey(each), each]),
  );
  if (missing.size === 0) return [];
  const days = Int32Array.from(missing.values(), ({ day }) => day).sort();
  const filter = { window_date: days.length > 32 ? { min: days[0], max: days.at(-1) } : [...days] };
  for await (const { length, columns } of scanTable(table, {
    columns: ['exchange', 'symbol', 'window_date'],
    filter,
  })) {
    const [exchanges, symbols] = [columns.exchange, columns.symbol].map(dictionaryOf);
    const dates = wordsOf(columns.window_date);
    for (let row = 0; row < length; row++) {
      missing.delete(
        marketDayKey({
          exchange: exchanges.values[exchanges.codes[row]],
          symbol: symbols.values[symbols.codes[row]],
          day: dates[row],
        }),
      );
    }
  }
  return [...missing.values()];
}

export async function readAll(table: Table, tasks: readonly FileTask[]): Promise<StoredCandle[]> {
  const batches: StoredCandle[][] = [];
  for (const task of tasks) for await (const batch of readFile(table, task)) batches.push(candlesOf(batch));
  return batches.flat();
}
