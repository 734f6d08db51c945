import { goldJob } from '@tickberg/gold-job';
import { BronzeWriter, type Lakehouse } from '@tickberg/lakehouse';
import { ohlcvJob } from '@tickberg/ohlcv-job';
import { drain, type Job, type Settings } from '@tickberg/runtime';
import type { BronzeRecord } from '@tickberg/schema';
import { silverJob } from '@tickberg/silver-job';

export const BULK_BATCH_BYTES = 12 << 20;

/** For loading in bulk: the layers work at once, each a batch behind the one before, and none gets further ahead. */
export class Lockstep {
  private readonly bronze: BronzeWriter;
  private readonly jobs: readonly Job[];

  constructor(
    private readonly lakehouse: Lakehouse,
    settings: Settings,
  ) {
    this.bronze = new BronzeWriter(lakehouse);
    this.jobs = [silverJob, goldJob, ohlcvJob].map((create) => create(lakehouse, settings));
  }

  async push(exchange: string, records: readonly BronzeRecord[], ingestionMicros: number): Promise<void> {
    await this.lakehouse.prepare();
    const work = [
      this.bronze.append(exchange, records, ingestionMicros),
      ...this.jobs.map((job) => drain(job)),
    ];
    // Nothing is still running when this fails.
    for (const result of await Promise.allSettled(work))
      if (result.status === 'rejected') throw result.reason;
  }

  /** Takes all that is in bronze to the candles. */
  async finish(): Promise<void> {
    await this.lakehouse.prepare();
    for (const job of this.jobs) await drain(job);
  }
}
