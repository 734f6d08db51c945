import { hash } from 'node:crypto';
import { decimalAt, type Filter } from '@tickberg/iceberg';
import type { Retry, SourceBatch } from '@tickberg/lakehouse';
import {
  bronzeTable,
  formatDecimal,
  formatTime,
  isFileSource,
  parseContext,
  parseTradeRecord,
  sharedContext,
  SILVER_TRADE_FORMAT,
  type DecimalCell,
  type DlqRow,
  type PrintedTrade,
  type RecordContext,
  type TradeDraft,
} from '@tickberg/schema';

/** A bronze row that a replay appended. */
export interface ReplayedRow extends SourceBatch {
  readonly sourceId: string;
  readonly partition: number;
  readonly offset: number;
  readonly bytes: Buffer;
  readonly isPart: boolean;
}

type Place = Pick<ReplayedRow, 'sourceId' | 'partition' | 'offset'>;

/** What a step has read again, and so which rows of the DLQ its verdicts take the place of. */
export class Retried implements Retry {
  private readonly rows = new Map<string, ReplayedRow>();
  private readonly sources = new Set<string>();
  private readonly offsets = { min: Infinity, max: -Infinity };
  private readonly bronzeName: string;

  constructor(exchange: string) {
    this.bronzeName = bronzeTable(exchange).name;
  }

  get filter(): Filter {
    return { bronze_source: [this.bronzeName], source_id: [...this.sources], kafka_offset: this.offsets };
  }

  /** The row's records of this context have been read. */
  noteRecords(row: ReplayedRow, context: RecordContext): void {
    this.rows.set(row.isPart ? partKey(row, context, row.bytes) : wholeKey(row, context), row);
    this.sources.add(row.sourceId);
    this.offsets.min = Math.min(this.offsets.min, row.offset);
    this.offsets.max = Math.max(this.offsets.max, row.offset);
  }

  /** The DLQ may have this trade from gold, which will not see it again. The trades that pass are gold's to settle. */
  noteRejected(row: ReplayedRow, draft: TradeDraft): void {
    const { market, timestampMicros, tradeNumber, price, quantity } = draft;
    // An unreadable record leaves the fields of the one before it in the draft.
    if (draft.malformed !== undefined || !Number.isSafeInteger(timestampMicros)) return;
    const trade = {
      symbol: market?.symbol,
      timestamp: formatTime(timestampMicros),
      source_sequence: Number.isNaN(tradeNumber) ? null : tradeNumber,
      price: amountOf(price),
      quantity: amountOf(quantity),
    };
    this.rows.set(tradeKey(row, trade), row);
  }

  batchOf(row: DlqRow): SourceBatch | undefined {
    if (row.bronze_source !== this.bronzeName) return undefined;
    const place = {
      sourceId: row.source_id,
      partition: row.kafka_partition ?? 0,
      offset: row.kafka_offset ?? 0,
    };
    const trade = row.format === SILVER_TRADE_FORMAT ? parseTradeRecord(row.raw_record) : undefined;
    if (trade !== undefined) return this.rows.get(tradeKey(place, trade));
    const context = parseContext(row.context)?.context;
    if (context === undefined) return undefined;
    const whole = this.rows.get(wholeKey(place, context));
    // A topic that is made again uses its offsets again, for other frames.
    if (
      whole !== undefined &&
      (isFileSource(place.sourceId) || whole.bytes.includes(Buffer.from(row.raw_record)))
    )
      return whole;
    return this.rows.get(partKey(place, context, row.raw_record));
  }
}

function wholeKey({ sourceId, partition, offset }: Place, context: RecordContext): string {
  return JSON.stringify([sourceId, partition, offset, sharedContext(context)]);
}

function partKey({ sourceId, partition, offset }: Place, context: RecordContext, bytes: Uint8Array): string {
  return JSON.stringify([sourceId, partition, offset, context, hash('sha1', bytes)]);
}

function tradeKey({ sourceId, offset }: Place, trade: PrintedTrade): string {
  const { symbol, timestamp, source_sequence: number, price, quantity } = trade;
  return JSON.stringify([sourceId, offset, symbol, timestamp, number, price, quantity]);
}

function amountOf({ problem, words, shape }: DecimalCell): string {
  return problem ?? formatDecimal(decimalAt(words, 0), shape.scale);
}
