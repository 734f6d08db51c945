import type { Period } from '@tickberg/lakehouse';
import { dayOf, formatDay, GOLD_TABLE, TIMEFRAMES } from '@tickberg/schema';

// What each finding tells the user to do.

export const RESTORE_TABLES =
  'Restore all the tables from one backup, then `tickberg import` or `tickberg backfill` what came after it.';

export const RECORD_GAPS = 'Run `tickberg gold --once`.';

export function restoreFile(table: string): string {
  const isCandles = TIMEFRAMES.some((timeframe) => timeframe.table.name === table);
  if (isCandles)
    return 'Restore the file from a backup, or drop the table and run `tickberg ohlcv --once` to make it again.';
  return 'Restore the file from a backup.';
}

/** By whole days, so that a day is never left with only some of its candles. */
export function rebuildCandles(micros: number): string {
  const day = dayOf(micros);
  return `Run \`tickberg ohlcv --from ${formatDay(day)} --to ${formatDay(day + 1)}\`.`;
}

export function rebuildLedger(exchange: string): string {
  return `Run \`tickberg gold --once --rebuild-ids --exchange ${exchange}\`.`;
}

export function replaceRows(table: string): string {
  if (table === GOLD_TABLE.name)
    return 'Delete those rows with an engine such as Trino, run `tickberg gold --once`, then `tickberg import` or `tickberg backfill` them again.';
  return `Write those rows again with an engine such as Trino, or restore ${table} from a backup.`;
}

export function importAgain({ fromMicros, toMicros }: Period): string {
  const [from, to] = [dayOf(fromMicros), dayOf(toMicros) + 1].map(formatDay);
  return `Then \`tickberg import\` those trades again, or \`tickberg backfill\` them with --from ${from} --to ${to}.`;
}
