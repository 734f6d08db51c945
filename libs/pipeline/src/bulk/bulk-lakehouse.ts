import { MessageChannel } from 'node:worker_threads';
import { Lakehouse } from '@tickberg/lakehouse';
import { connect, type Settings } from '@tickberg/runtime';
import { CACHED_MANIFEST_ENTRIES, LayerThread } from './layer-thread';
import type { DrainLayer } from './layers';
import { Relay } from './relay';
import { expectToMoveArrays, tuneForBulk } from './tune';

/** A lakehouse for loading much at once. Bronze stays on this thread; silver can have another, and gold with the candles a third. */
export class BulkLakehouse extends Lakehouse {
  private threads: LayerThread[] = [];

  constructor(
    { warehouse, namespace, signalsNamespace }: Lakehouse,
    private readonly relay: Relay,
    private readonly settings: Settings,
    private readonly workerUrl: URL,
  ) {
    super(warehouse, namespace, signalsNamespace);
  }

  startThreads(): DrainLayer {
    const { settings, workerUrl } = this;
    if (this.threads.length === 0) {
      tuneForBulk();
      expectToMoveArrays();
      const [toSilver, toGold] = [new MessageChannel(), new MessageChannel()];
      this.relay.outlet = { layer: 'bronze', port: toSilver.port1 };
      this.threads = [
        new LayerThread(workerUrl, { settings, inlet: toSilver.port2, outlet: toGold.port1 }),
        new LayerThread(workerUrl, { settings, inlet: toGold.port2 }),
      ];
    }
    return (layer) => this.threads[layer === 'silver' ? 0 : 1].drain(layer);
  }

  async close(): Promise<void> {
    await Promise.all(this.threads.map((thread) => thread.close()));
  }
}

/** `workerUrl` is a script that calls `serveLayers`. */
export async function withBulkLakehouse<Outcome>(
  settings: Settings,
  workerUrl: URL,
  work: (lakehouse: Lakehouse) => Promise<Outcome>,
): Promise<Outcome> {
  const batches = new Relay();
  const connected = await connect(settings, { batches, cachedManifestEntries: CACHED_MANIFEST_ENTRIES });
  const lakehouse = new BulkLakehouse(connected, batches, settings, workerUrl);
  return work(lakehouse).finally(() => lakehouse.close());
}
