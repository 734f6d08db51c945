import { randomInt } from 'node:crypto';
import { collect, countNewlines, formatNamed } from '@tickberg/exchanges';
import { isUndone, undosOf, type Lakehouse } from '@tickberg/lakehouse';
import type { Settings } from '@tickberg/runtime';
import { markedContext, silverTable, type BronzeRecord } from '@tickberg/schema';
import { BULK_BATCH_BYTES, Conveyor } from '../conveyor';
import { summarise, type ImportSummary } from '../summary';
import type { RecordGroup, StoredRecord } from './records';

/** Short lines are many to a megabyte, and the later layers' memory goes by rows. */
const BATCH_LINES = 80_000;

/** Appends stored records to bronze again, with a mark, and has the ordinary jobs take them to the candles. */
export class Replayer {
  /** The key of its counts. It is never a whole millisecond, as the arrival of live frames is. */
  readonly micros: number;
  readonly layers: Conveyor;
  private readonly exchanges: string[] = [];
  private undoneCount = 0;

  constructor(
    private readonly lakehouse: Lakehouse,
    private readonly settings: Settings,
    private readonly batchBytes: number = BULK_BATCH_BYTES,
  ) {
    this.micros = lakehouse.nowMicros() + randomInt(1, 1000);
    this.layers = new Conveyor(lakehouse, settings);
  }

  /** `groups` is first read when all that was waiting has reached gold or the DLQ. */
  async send(exchange: string, groups: AsyncIterable<RecordGroup>): Promise<void> {
    const { micros, settings } = this;
    const undos = undosOf(await this.lakehouse.find(silverTable(exchange)));
    await this.layers.finish();
    this.exchanges.push(exchange);
    const mark = { micros, quality: settings.quality, undoCount: undos.length };
    const batch: BronzeRecord[] = [];
    let [bytes, lines] = [0, 0];
    for await (const { records, areParts } of groups) {
      for (const stored of records) {
        const { arrivalMicros, context, ...record } = stored;
        if (isUndone(undos, record.topic, arrivalMicros)) {
          this.undoneCount += tradeCountOf(stored, exchange);
          continue;
        }
        const marked = markedContext(context, { ...mark, arrivalMicros, ...(areParts && { isPart: true }) });
        batch.push({ ...record, context: marked });
        bytes += record.bytes.length + marked.length;
        lines += 1 + countNewlines(record.bytes, 0, record.bytes.length);
      }
      if (bytes < this.batchBytes && lines < BATCH_LINES) continue;
      await this.layers.push(exchange, batch.splice(0), micros);
      bytes = lines = 0;
    }
    if (batch.length > 0) await this.layers.push(exchange, batch, micros);
  }

  async finish(): Promise<ImportSummary> {
    await this.layers.finish();
    const summary = await summarise(this.lakehouse, this.exchanges, this.micros);
    return {
      ...summary,
      read: summary.read + this.undoneCount,
      withheld: summary.withheld + this.undoneCount,
    };
  }
}

function tradeCountOf({ bytes, format: name, context }: StoredRecord, exchange: string): number {
  const format = formatNamed(name);
  if (format === undefined) return 1;
  const { trades, unreadable } = collect(format, Buffer.from(bytes), context, exchange);
  return trades.length + unreadable.length;
}
