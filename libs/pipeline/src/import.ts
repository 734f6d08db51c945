import { randomInt } from 'node:crypto';
import { stat } from 'node:fs/promises';
import { fileBatches, type BatchSizes } from '@tickberg/bronze-job';
import { tradeFilesAt, type FileHints, type TradeFile } from '@tickberg/exchanges';
import { undosOf, type Lakehouse } from '@tickberg/lakehouse';
import type { Settings } from '@tickberg/runtime';
import { silverTable, TickbergError } from '@tickberg/schema';
import { BULK_BATCH_BYTES, Conveyor } from './conveyor';
import { summarise, type ImportSummary } from './summary';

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

/** Takes files through every layer to the candles, with the same jobs that run on a trigger. */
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
  const sizes = await Promise.all(
    paths.map((path) =>
      stat(path).then(
        ({ size }) => size,
        () => 0,
      ),
    ),
  );
  const totalBytes = sizes.reduce((sum, size) => sum + size, 0);
  layers.expect(totalBytes);
  const batches = fileBatches(
    usableFiles(paths, options, errors),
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
      options.onProgress?.((doneBytes += storedBytes) / totalBytes);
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

async function* usableFiles(
  paths: readonly string[],
  hints: FileHints,
  errors: TickbergError[],
): AsyncGenerator<TradeFile> {
  const keep = (error: unknown): void => {
    if (!(error instanceof TickbergError)) throw error;
    errors.push(error);
  };
  for (const path of paths) {
    for await (const file of tradeFilesAt(path, hints)) {
      if (file instanceof TickbergError) keep(file);
      else {
        yield {
          ...file,
          async *blocks(blockBytes) {
            try {
              yield* file.blocks(blockBytes);
            } catch (error) {
              keep(error);
            }
          },
        };
      }
    }
  }
}
