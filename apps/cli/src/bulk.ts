import type { Lakehouse } from '@tickberg/lakehouse';
import { connect, EncoderPool, type Settings } from '@tickberg/runtime';
import { ENCODER_WORKER } from './workers';

/** Two batches of each layer: the one being read and the one being written. */
const BATCH_CACHE_BYTES = 100 << 20;
/** Years of a quiet market are thousands of files in one commit. */
const CACHED_MANIFEST_ENTRIES = 10_000;

/** A lakehouse for loading much at once: it encodes on every core, and hands batches from layer to layer. */
export async function withBulkLakehouse<Outcome>(
  settings: Settings,
  work: (lakehouse: Lakehouse) => Promise<Outcome>,
): Promise<Outcome> {
  const pool = new EncoderPool(ENCODER_WORKER);
  try {
    return await work(
      await connect(settings, {
        codec: { encode: pool.encode },
        batchCacheBytes: BATCH_CACHE_BYTES,
        cachedManifestEntries: CACHED_MANIFEST_ENTRIES,
      }),
    );
  } finally {
    await pool.close();
  }
}
