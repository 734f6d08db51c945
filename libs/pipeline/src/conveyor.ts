import { freeDeadArrays } from '@tickberg/iceberg';
import { BronzeWriter, type Lakehouse } from '@tickberg/lakehouse';
import type { Settings } from '@tickberg/runtime';
import type { BronzeRecord } from '@tickberg/schema';
import { BulkLakehouse } from './bulk/bulk-lakehouse';
import { LAYERS, layersHere, type DrainLayer } from './bulk/layers';
import { BULK_SLACK_BYTES } from './bulk/tune';

export const BULK_BATCH_BYTES = 12 << 20;

/** For less than this, starting threads costs more than they save. */
const THREADS_FROM_BYTES = 4 << 20;
/** How many batches may be between bronze and gold, which bounds the memory. */
const BATCHES_IN_FLIGHT = 3;
/** A candle step is four commits however few trades it takes, so it takes several batches. */
const BATCHES_A_CANDLE_STEP = 3;

/** For loading in bulk: the layers work at once, each on the next batch as soon as the one before has committed it. */
export class Conveyor {
  private readonly bronze: BronzeWriter;
  private drain: DrainLayer;
  /** The latest work of bronze, silver, gold and ohlcv. Each fails if anything that it waits for does. */
  private readonly latest: Promise<unknown>[] = [];
  private readonly inFlight: Promise<unknown>[] = [];
  private batchCount = 0;

  constructor(
    private readonly lakehouse: Lakehouse,
    settings: Settings,
  ) {
    this.bronze = new BronzeWriter(lakehouse);
    this.drain = layersHere(lakehouse, settings);
  }

  /** Says that this much is coming, so that threads can start while it is being read. */
  expect(bytes: number): void {
    if (bytes >= THREADS_FROM_BYTES && this.lakehouse instanceof BulkLakehouse)
      this.drain = this.lakehouse.startThreads();
  }

  /** Resolves when bronze has committed the records, and there is room for more. */
  async push(exchange: string, records: readonly BronzeRecord[], ingestionMicros: number): Promise<void> {
    await this.lakehouse.prepare();
    freeDeadArrays(BULK_SLACK_BYTES);
    this.expect(records.reduce((sum, { bytes }) => sum + bytes.length, 0));
    const appended = this.queue(0, () => this.bronze.append(exchange, records, ingestionMicros));
    void this.queue(1, () => this.drain('silver'));
    this.inFlight.push(this.queue(2, () => this.drain('gold')));
    const waits = [appended, ...this.inFlight.splice(0, this.inFlight.length + 1 - BATCHES_IN_FLIGHT)];
    if (++this.batchCount % BATCHES_A_CANDLE_STEP === 0) {
      waits.push(this.latest[3]);
      void this.queue(3, () => this.drain('ohlcv'));
    }
    await this.settle(waits);
  }

  /** Takes all that is in bronze to the candles. */
  async finish(): Promise<void> {
    await this.lakehouse.prepare();
    await this.settle(this.latest);
    for (const layer of LAYERS) await this.drain(layer);
  }

  private queue(layer: number, work: () => Promise<unknown>): Promise<unknown> {
    const queued = allOrFirstFailure([this.latest[layer - 1], this.latest[layer]]).then(work);
    // `settle` reports it.
    queued.catch(() => undefined);
    return (this.latest[layer] = queued);
  }

  /** Nothing is still running when this fails. */
  private async settle(work: readonly Promise<unknown>[]): Promise<void> {
    await allOrFirstFailure(work).catch(async (error: unknown) => {
      await Promise.allSettled(this.latest);
      throw error;
    });
  }
}

/** Unlike `Promise.all`, it waits for them all before it fails. */
async function allOrFirstFailure(work: readonly Promise<unknown>[]): Promise<void> {
  for (const result of await Promise.allSettled(work)) if (result.status === 'rejected') throw result.reason;
}
