import type { Lakehouse } from '@tickberg/lakehouse';
import { queryCandles, queryTrades } from '@tickberg/query';
import { connect, rangeOf, settingsFor, type Settings } from '@tickberg/runtime';
import { TickbergError } from '@tickberg/schema';
import { CANDLE_QUERY, checked, IMPORT_OPTIONS, PATHS, TRADE_QUERY, WAREHOUSE_OPTIONS } from './arguments';
import { rethrow } from './errors';
import { selectionOf } from './selection';
import type { ImportOptions, ImportSummary, Warehouse, WarehouseOptions } from './tickberg';

export async function openWarehouse(options: WarehouseOptions = {}): Promise<Warehouse> {
  const { settings } = await settingsFor(checked('options', WAREHOUSE_OPTIONS, options)).catch(rethrow);
  const lakehouse = await connect(settings).catch(rethrow);
  return {
    importFiles: (paths, hints = {}) => importInto(lakehouse, settings, paths, hints).catch(rethrow),
    candles: (query) =>
      selectionOf(() => {
        const given = checked('query', CANDLE_QUERY, query);
        return queryCandles(lakehouse, { ...given, ...rangeOf(given), widthMicros: given.timeframe });
      }),
    trades: (query = {}) =>
      selectionOf(() => {
        const given = checked('query', TRADE_QUERY, query);
        return queryTrades(lakehouse, { ...given, ...rangeOf(given) });
      }),
  };
}

/** On this thread: the command's bulk load tunes the garbage collector, which here is the program's. */
async function importInto(
  lakehouse: Lakehouse,
  settings: Settings,
  paths: readonly string[],
  options: ImportOptions,
): Promise<ImportSummary> {
  const { hintsFrom, importFiles } = await import('@tickberg/pipeline');
  const { summary, errors } = await importFiles(
    lakehouse,
    settings,
    checked('paths', PATHS, paths),
    hintsFrom(checked('options', IMPORT_OPTIONS, options)),
  );
  if (errors.length > 0)
    throw new TickbergError(errors[0].kind, errors.map(({ message }) => message).join('\n'));
  const { read = 0, new: added = 0, duplicate = 0, rejected = 0 } = summary ?? {};
  const { rejectedByReason = {}, openGaps = 0 } = summary ?? {};
  return { read, new: added, duplicate, rejected, rejectedByReason, openGaps };
}
