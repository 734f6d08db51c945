import { randomInt } from 'node:crypto';
import { fileBatches, type BatchSizes } from '@tickberg/bronze-job';
import type { FileHints } from '@tickberg/exchanges';
import { undosOf, type Lakehouse } from '@tickberg/lakehouse';
import type { Settings } from '@tickberg/runtime';
import { silverTable, type TickbergError } from '@tickberg/schema';
import { BULK_BATCH_BYTES, Conveyor } from './conveyor';
import { summarise, type ImportSummary } from './summary';
import { findFiles, usableFiles } from './usable-files';

export interface ImportOptions extends FileHints {
  /** The share of the work that is done, from 0 to 1. */
  readonly onProgress?: (fraction: number) => void;
  readonly sizes?: BatchSizes;
}

export interface ImportResult {
  /** Undefined if no file could be used. */
  readonly summary: ImportSummary | undefined;
  /** One for each file that could not be used. The others were imported. */
  readonly errors: readonly TickbergError[];
}

/** Takes files, folders of them or `-` for standard input through every layer, with the jobs that run on a trigger. */
export async function importFiles(
  lakehouse: Lakehouse,
  settings: Settings,
  paths: readonly string[],
  options: ImportOptions = {},
): Promise<ImportResult> {
  // It is the key of this import's counts, so two that start in one millisecond must differ.
  const importMicros = (await timeAfterUndos(lakehouse)) + randomInt(1, 1000);
  const errors: TickbergError[] = [];
  const exchanges = new Set<string>();
  const layers = new Conveyor(lakehouse, settings);
  const files = await findFiles(paths, errors);
  const totalBytes = files.reduce((sum, { storedBytes }) => sum + storedBytes, 0);
  layers.expect(totalBytes);
  const batches = fileBatches(
    usableFiles(files, options, errors),
    importMicros,
    options.sizes ?? { batchBytes: BULK_BATCH_BYTES },
  );
  let doneBytes = 0;

  // The next batch is read while this one is at work.
  try {
    for (let next = await batches.next(); next.done !== true;) {
      const { exchange, records, storedBytes } = next.value;
      exchanges.add(exchange);
      [next] = await Promise.all([batches.next(), layers.push(exchange, records, importMicros)]);
      if (totalBytes > 0) options.onProgress?.((doneBytes += storedBytes) / totalBytes);
    }
  } finally {
    await batches.return(undefined);
  }
  if (exchanges.size === 0) return { summary: undefined, errors };
  await layers.finish();
  return { summary: await summarise(lakehouse, [...exchanges], importMicros), errors };
}

/** Now, unless the clock is behind an import that was undone: then this one would pass for a part of that. */
async function timeAfterUndos(lakehouse: Lakehouse): Promise<number> {
  const silvers = await Promise.all(
    (await lakehouse.exchanges('silver')).map((exchange) => lakehouse.find(silverTable(exchange))),
  );
  return silvers
    .flatMap(undosOf)
    .reduce((latest, { untilMicros }) => Math.max(latest, untilMicros), lakehouse.nowMicros());
}
