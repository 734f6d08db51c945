import type { Lakehouse } from '@tickberg/lakehouse';
import type { Settings } from '@tickberg/runtime';
import type { ImportSummary } from '../summary';
import { fromBronze } from './from-bronze';
import { fromDlq } from './from-dlq';
import { Replayer } from './replayer';
import { resolveSource, venuesAmong } from './sources';

export interface ReplayOptions {
  /** Takes the DLQ's records, and not bronze's. */
  readonly dlq?: boolean | undefined;
  /** Only the DLQ's records of this reason. */
  readonly reason?: string | undefined;
  readonly exchange?: string | undefined;
  /** A source id or a file's name. */
  readonly source?: string | undefined;
  /** By when a record came into bronze or the DLQ. `toMicros` is exclusive. */
  readonly fromMicros?: number | undefined;
  readonly toMicros?: number | undefined;
  readonly onProgress?: (fraction: number) => void;
  /** How much is committed, and read of the DLQ, at once. */
  readonly batchBytes?: number;
}

/** Passes bronze or the DLQ through the rules of these settings again. Doing it twice gives the same as once. */
export async function replay(
  lakehouse: Lakehouse,
  settings: Settings,
  options: ReplayOptions = {},
): Promise<ImportSummary> {
  const { reason, source, fromMicros, toMicros, batchBytes } = options;
  const exchanges = await venuesAmong(lakehouse, options.exchange);
  const sourceId = source === undefined ? undefined : (await resolveSource(lakehouse, exchanges, source)).id;
  const read = options.dlq === true || reason !== undefined ? fromDlq : fromBronze;
  const replayer = new Replayer(lakehouse, settings, batchBytes);
  for (const [index, exchange] of exchanges.entries()) {
    const onProgress = (fraction: number): void =>
      options.onProgress?.((index + fraction) / exchanges.length);
    const selection = {
      exchange,
      sourceId,
      reason,
      fromMicros,
      toMicros,
      onProgress,
      windowBytes: batchBytes,
    };
    await replayer.send(exchange, read(lakehouse, selection));
  }
  return replayer.finish();
}
