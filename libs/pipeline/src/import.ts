import { randomInt } from 'node:crypto';
import { stat } from 'node:fs/promises';
import { BronzeWriter, fileBatches, type BatchSizes } from '@tickberg/bronze-job';
import { tradeFilesAt, type FileHints, type TradeFile } from '@tickberg/exchanges';
import { goldJob } from '@tickberg/gold-job';
import type { Lakehouse } from '@tickberg/lakehouse';
import { ohlcvJob } from '@tickberg/ohlcv-job';
import { drain, type Settings } from '@tickberg/runtime';
import { TickbergError } from '@tickberg/schema';
import { silverJob } from '@tickberg/silver-job';
import { summarise, type ImportSummary } from './summary';

const BATCH_BYTES = 12 << 20;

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
  const importMicros = lakehouse.nowMicros() + randomInt(1000);
  const errors: TickbergError[] = [];
  const exchanges = new Set<string>();
  const bronze = new BronzeWriter(lakehouse);
  const jobs = [silverJob, goldJob, ohlcvJob].map((create) => create(lakehouse, settings));
  const sizes = await Promise.all(
    paths.map((path) =>
      stat(path).then(
        ({ size }) => size,
        () => 0,
      ),
    ),
  );
  const totalBytes = sizes.reduce((sum, size) => sum + size, 0);
  const batches = fileBatches(
    usableFiles(paths, options, errors),
    importMicros,
    options.sizes ?? { batchBytes: BATCH_BYTES },
  );
  let doneBytes = 0;

  const appendNext = async (): Promise<boolean> => {
    const { value: batch, done } = await batches.next();
    if (done === true) return false;
    if (exchanges.size === 0) await lakehouse.prepare();
    exchanges.add(batch.exchange);
    await bronze.append(batch.exchange, batch.records, importMicros);
    options.onProgress?.((doneBytes += batch.storedBytes) / totalBytes);
    return true;
  };
  // The layers work at once, each a batch behind the one before, and none gets further ahead than that.
  for (let hasMore = await appendNext(); hasMore;) {
    const appended = appendNext();
    await allFinished([appended, ...jobs.map((job) => drain(job))]);
    hasMore = await appended;
  }
  if (exchanges.size === 0) return { summary: undefined, errors };
  for (const job of jobs) await drain(job);
  return { summary: await summarise(lakehouse, [...exchanges], importMicros), errors };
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

/** Like `Promise.all`, but nothing is still running when it fails. */
async function allFinished(work: readonly Promise<unknown>[]): Promise<void> {
  for (const result of await Promise.allSettled(work)) if (result.status === 'rejected') throw result.reason;
}
