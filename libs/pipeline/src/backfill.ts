import {
  backfill,
  connectorNamed,
  Fetcher,
  listedMarkets,
  venueOf,
  type BackfillCounts,
  type Surroundings,
} from '@tickberg/ingest-job';
import { idCount, type Lakehouse } from '@tickberg/lakehouse';
import type { Settings } from '@tickberg/runtime';
import type { Message } from '@tickberg/schema';
import { BULK_BATCH_BYTES, Conveyor } from './conveyor';

/** What a `kill -9` can lose of a slow fetch. */
const COMMIT_EVERY_MS = 3000;

export interface BackfillOptions {
  readonly exchange: string;
  readonly symbol: string;
  readonly fromMicros: number;
  readonly toMicros: number;
  readonly onProgress?: (fraction: number) => void;
}

export interface BackfillSummary extends BackfillCounts {
  /** How many more of the market's trades gold holds than before. */
  readonly new: number;
}

/** Fetches a market's history through every layer to the candles. Run again, it goes on from what gold has. */
export async function backfillMarket(
  lakehouse: Lakehouse,
  settings: Settings,
  options: BackfillOptions,
  surroundings: Surroundings,
): Promise<BackfillSummary> {
  const venue = venueOf(connectorNamed(options.exchange), settings, [options.symbol]);
  const layers = new Conveyor(lakehouse, settings);
  const { clock } = surroundings;
  const batch: Message[] = [];
  let committedMs = clock.nowMs();
  const commit = async (): Promise<void> => {
    if (batch.length > 0) await layers.push(venue.connector.exchange, batch.splice(0), lakehouse.nowMicros());
    committedMs = clock.nowMs();
  };
  const put = async (message: Message): Promise<void> => {
    batch.push(message);
    const isFull = batch.reduce((sum, { bytes }) => sum + bytes.length, 0) >= BULK_BATCH_BYTES;
    if (isFull || clock.nowMs() - committedMs >= COMMIT_EVERY_MS) await commit();
  };
  const fetcher = new Fetcher(venue, lakehouse, settings, { put }, surroundings);
  const { markets, unknown } = await listedMarkets(venue, fetcher.client.getOnce);
  // The archives also have markets that are no longer listed.
  if (unknown.length > 0 && venue.archiveUrl === undefined) throw unknown[0];
  const market = markets.at(0) ?? venue.markets[0];
  const heldCount = async (): Promise<number> =>
    idCount((await fetcher.holdings.ledger()).spansOfSymbol(market.symbol).flat());

  // An earlier run may have left trades in bronze.
  await layers.finish();
  const before = await heldCount();
  let counts: BackfillCounts;
  try {
    counts = await backfill(fetcher, { ...options, market });
  } catch (error) {
    throw unknown.at(0) ?? error;
  } finally {
    await commit();
    await layers.finish();
  }
  return { ...counts, new: (await heldCount()) - before };
}
