import { createHash } from 'node:crypto';
import { createWriteStream } from 'node:fs';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { text } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { tradeFilesAt, type VenueMarket } from '@tickberg/exchanges';
import { messageOf } from '@tickberg/iceberg';
import { backoffMs, isRetryable } from '@tickberg/runtime';
import { formatDay, spellMarket, TickbergError } from '@tickberg/schema';
import type { Fetcher } from '../fetcher';
import { blockedRegion, request } from '../rest/http';

const TRIES = 3;
/** Below a broker's usual limit for a message. */
const BLOCK_BYTES = 512 << 10;

/** Downloads a day's archive, checks it, and queues it for bronze. False if the venue has none for that day. */
export async function fetchArchive(fetcher: Fetcher, market: VenueMarket, day: number): Promise<boolean> {
  const { venue, exchange, surroundings } = fetcher;
  const paths = venue.connector.archive?.paths(market, formatDay(day));
  if (paths === undefined) return false;
  const folder = await mkdtemp(join(tmpdir(), 'tickberg-'));
  try {
    const path = join(folder, basename(paths.zip));
    const sha256 = await downloadChecked(fetcher, paths, path);
    if (sha256 === undefined) return false;
    // An archive can be replaced after it is published, so the log says which one this was.
    surroundings.log.debug({ exchange, archive: basename(path), sha256 }, 'verified an archive');
    for await (const file of tradeFilesAt(path, { exchange, symbol: spellMarket(market) })) {
      if (file instanceof TickbergError) throw file;
      const source = {
        exchange,
        symbol: market.symbol,
        format: file.format,
        topic: file.sourceId,
        partition: 0,
      };
      for await (const { bytes, offset, context } of file.blocks(BLOCK_BYTES)) {
        surroundings.signal.throwIfAborted();
        await fetcher.outlet.put({
          ...source,
          bytes,
          offset,
          context: JSON.stringify(context),
          receivedMicros: surroundings.clock.nowMs() * 1000,
        });
      }
    }
    return true;
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

async function downloadChecked(
  fetcher: Fetcher,
  paths: { zip: string; checksum: string },
  target: string,
): Promise<string | undefined> {
  const { clock, signal } = fetcher.surroundings;
  for (let tries = 1; ; tries++) {
    try {
      const expected = (await download(fetcher, paths.checksum, text))?.trim().split(/\s/)[0].toLowerCase();
      if (expected === undefined) return undefined;
      const actual = await download(fetcher, paths.zip, (chunks) => save(chunks, target));
      if (actual === undefined || actual === expected) return actual;
      throw new TickbergError(
        'unavailable',
        `${basename(target)} does not match its published checksum, so it was not imported. Try again later.`,
      );
    } catch (error) {
      if (tries >= TRIES || signal.aborted || !isRetryable(error)) throw error;
      await clock.sleep(backoffMs(tries, 5000), signal);
    }
  }
}

/** Undefined when there is no such file. */
async function download(
  { venue, exchange, surroundings }: Fetcher,
  path: string,
  read: (chunks: AsyncIterable<Uint8Array>) => Promise<string>,
): Promise<string | undefined> {
  const service = `The archive of ${exchange} at ${venue.archiveUrl} (exchanges.${venue.connector.key}.archive_url)`;
  return request(
    venue.archiveUrl + encodeURI(path),
    undefined,
    surroundings.signal,
    async ({ status }, chunks) => {
      if (status === 451) throw blockedRegion(service);
      if (status !== 200 && status !== 404) throw new Error(`it answered ${status}`);
      return status === 404 ? undefined : read(chunks);
    },
  ).catch((error: unknown) => {
    throw error instanceof TickbergError
      ? error
      : new TickbergError(
          'unavailable',
          `${service} failed for ${basename(path)}: ${messageOf(error)}.`,
          error,
        );
  });
}

/** Gives the SHA-256 of what it saved. */
async function save(chunks: AsyncIterable<Uint8Array>, target: string): Promise<string> {
  const hash = createHash('sha256');
  async function* hashed(): AsyncGenerator<Uint8Array> {
    for await (const chunk of chunks) {
      hash.update(chunk);
      yield chunk;
    }
  }
  await pipeline(hashed(), createWriteStream(target));
  return hash.digest('hex');
}
