import { parentPort, Worker, workerData, type MessagePort } from 'node:worker_threads';
import { freeDeadArrays, IcebergError, messageOf } from '@tickberg/iceberg';
import { connect, type Settings } from '@tickberg/runtime';
import { TickbergError } from '@tickberg/schema';
import { layersHere, type Layer } from './layers';
import { Relay } from './relay';
import { BULK_SLACK_BYTES, expectToMoveArrays } from './tune';

/** A load reads little but its latest commits, and an entry holds some 20 KB in each thread. */
export const CACHED_MANIFEST_ENTRIES = 100;
const YOUNG_GENERATION_MB = 12;

interface ThreadData {
  readonly settings: Settings;
  readonly inlet: MessagePort;
  readonly outlet?: MessagePort;
}

/** An error loses its class on the way between threads. */
type Failure = Pick<TickbergError | IcebergError, 'name' | 'kind' | 'message' | 'stack'>;

interface Reply {
  readonly layer: Layer;
  readonly failure?: Failure;
}

/** A thread that runs `serveLayers`. */
export class LayerThread {
  private readonly worker: Worker;
  private readonly waiting = new Map<Layer, (error?: Error) => void>();
  private death: Error | undefined;

  constructor(workerUrl: URL, data: ThreadData) {
    this.worker = new Worker(workerUrl, {
      workerData: data,
      transferList: [data.inlet, data.outlet ?? []].flat(),
      resourceLimits: { maxYoungGenerationSizeMb: YOUNG_GENERATION_MB },
    });
    this.worker.on('message', ({ layer, failure }: Reply) =>
      this.waiting.get(layer)?.(failure && errorOf(failure)),
    );
    this.worker.on('error', (error: Error) => {
      this.death = error;
      for (const settle of this.waiting.values()) settle(error);
    });
  }

  drain(layer: Layer): Promise<void> {
    if (this.death !== undefined) return Promise.reject(this.death);
    this.worker.postMessage(layer);
    return new Promise((resolve, reject) =>
      this.waiting.set(layer, (error) => (error === undefined ? resolve() : reject(error))),
    );
  }

  async close(): Promise<void> {
    await this.worker.terminate();
  }
}

/** The body of a `LayerThread`. */
export async function serveLayers(): Promise<void> {
  const { settings, inlet, outlet } = workerData as ThreadData;
  if (outlet !== undefined) expectToMoveArrays();
  const batches = new Relay();
  batches.inlet = inlet;
  batches.outlet = outlet && { layer: 'silver', port: outlet };
  const lakehouse = await connect(settings, { batches, cachedManifestEntries: CACHED_MANIFEST_ENTRIES });
  const drainLayer = layersHere(lakehouse, settings);
  const reply = (message: Reply): void => parentPort?.postMessage(message);
  parentPort?.on('message', (layer: Layer) => {
    drainLayer(layer).then(
      () => {
        reply({ layer });
        freeDeadArrays(BULK_SLACK_BYTES);
      },
      (error: unknown) => {
        const { name, kind, stack } = error as Failure;
        reply({ layer, failure: { name, kind, stack, message: messageOf(error) } });
      },
    );
  });
}

function errorOf({ name, kind, message, stack }: Failure): Error {
  const known: Partial<Record<string, Error>> = {
    TickbergError: new TickbergError(kind as TickbergError['kind'], message),
    IcebergError: new IcebergError(kind as IcebergError['kind'], message),
  };
  return Object.assign(known[name] ?? new Error(message), { stack });
}
