import { gunzipSync } from 'node:zlib';
import kafkajs from 'kafkajs';
import type { FetchedRecord } from './log-entry';

/** Where a batch of message format 2 has its fields. */
const enum At {
  length = 8,
  afterLength = 12,
  magic = 16,
  attributes = 21,
  firstTimestamp = 27,
  maxTimestamp = 35,
  producerId = 43,
  count = 57,
  records = 61,
}

const enum Attribute {
  codec = 0x07,
  appendTime = 0x08,
  transactional = 0x10,
  control = 0x20,
}

const GZIP_ID: number = kafkajs.CompressionTypes.GZIP;
/** A batch is at most a few megabytes. zlib's own 16 kB pieces, each a trip to another thread, take twice as long. */
const GZIP = {
  decompress: (bytes: Buffer) => gunzipSync(bytes, { chunkSize: Math.min(1 << 20, 16 * bytes.length + 64) }),
};

type Codecs = Partial<Record<number, () => { decompress(bytes: Buffer): Buffer | Promise<Buffer> }>>;

/**
 * The records that kafkajs would decode from these batches, with text for their headers, in a tenth of the time.
 * Undefined for what is better left to kafkajs: an old format, or an unknown codec.
 */
export async function decodeRecordBatches(bytes: Buffer): Promise<FetchedRecord[] | undefined> {
  const records: FetchedRecord[] = [];
  for (let start = 0, end: number; start + At.records <= bytes.length; start = end) {
    end = start + At.afterLength + bytes.readUInt32BE(start + At.length);
    if (bytes[start + At.magic] !== 2) return undefined;
    // A reply is cut off at its limit, wherever that falls.
    if (end > bytes.length) break;
    const batch = bytes.subarray(start, end);
    const codecId = batch.readInt16BE(At.attributes) & Attribute.codec;
    const codec = codecId === GZIP_ID ? GZIP : (kafkajs.CompressionCodecs as Codecs)[codecId]?.();
    if (codecId !== 0 && codec === undefined) return undefined;
    const stored = batch.subarray(At.records);
    const isEmpty = batch.readInt32BE(At.count) <= 0;
    if (!isEmpty) new RecordReader((await codec?.decompress(stored)) ?? stored).readAll(batch, records);
  }
  return records;
}

/** A part of a record, and what was made of it. The next record mostly has the same bytes there. */
interface Recent<Made> {
  start: number;
  length: number;
  made: Made;
}

class RecordReader {
  private at = 0;
  private readonly key: Recent<Buffer | null> = { start: 0, length: -1, made: null };
  private readonly headerTexts: Recent<string | null>[] = [];
  private readonly allHeaders: Recent<FetchedRecord['headers']> = { start: 0, length: -1, made: {} };

  private readonly view: DataView;

  constructor(private readonly bytes: Buffer) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  readAll(batch: Buffer, records: FetchedRecord[]): void {
    const attributes = batch.readInt16BE(At.attributes);
    const longAt = (at: number): number => Number(batch.readBigInt64BE(at));
    const [firstOffset, firstMs, appendedMs] = [0, At.firstTimestamp, At.maxTimestamp].map(longAt);
    const batchContext = {
      producerId: String(batch.readBigInt64BE(At.producerId)),
      inTransaction: (attributes & Attribute.transactional) !== 0,
    };
    for (let left = batch.readInt32BE(At.count); left > 0; left--) {
      const length = this.varint();
      const end = this.at++ + length;
      if (end > this.bytes.length) throw new Error('a record is cut short');
      const createdMs = firstMs + this.varint();
      records.push({
        offset: firstOffset + this.varint(),
        timestamp: attributes & Attribute.appendTime ? appendedMs : createdMs,
        key: this.hasChanged(this.key) ? (this.key.made = this.lastBytes(this.key.length)) : this.key.made,
        value: this.lastBytes(this.skipBytes()),
        headers: this.headers(end),
        isControlRecord: (attributes & Attribute.control) !== 0,
        batchContext,
      });
      if (this.at !== end) throw new Error('a record is damaged');
    }
  }

  /** They end their record. In a burst, a record shares them with the one before. */
  private headers(end: number): FetchedRecord['headers'] {
    const { allHeaders, at: start } = this;
    if (this.repeats(allHeaders, start, end - start)) {
      this.at = end;
      return allHeaders.made;
    }
    const headers: Record<string, string | null> = {};
    for (let index = 0, count = this.varint(); index < count; index++) {
      const name = this.headerText(2 * index) ?? '';
      headers[name] = this.headerText(2 * index + 1);
    }
    return (allHeaders.made = headers);
  }

  private headerText(place: number): string | null {
    const recent = (this.headerTexts[place] ??= { start: 0, length: -1, made: null });
    if (this.hasChanged(recent))
      recent.made = recent.length < 0 ? null : this.bytes.toString('utf8', recent.start, this.at);
    return recent.made;
  }

  /** Passes some bytes with their length, and notes where they are. */
  private hasChanged(recent: Recent<unknown>): boolean {
    const length = this.skipBytes();
    return !this.repeats(recent, this.at - length, length);
  }

  /** Whether these bytes are the recent ones. If not, they become so. */
  private repeats(recent: Recent<unknown>, start: number, length: number): boolean {
    const { view } = this;
    if (length === recent.length) {
      // From the end, where a time differs.
      let left = length;
      while (left >= 4 && view.getInt32(start + left - 4) === view.getInt32(recent.start + left - 4))
        left -= 4;
      while (left > 0 && view.getUint8(start + left - 1) === view.getUint8(recent.start + left - 1)) left--;
      if (left <= 0) return true;
    }
    recent.start = start;
    recent.length = length;
    return false;
  }

  /** Gives their length, which is negative for null. */
  private skipBytes(): number {
    const length = this.varint();
    if (length > 0) this.at += length;
    if (this.at > this.bytes.length) throw new Error('a record is cut short');
    return length;
  }

  private lastBytes(length: number): Buffer | null {
    return length < 0 ? null : this.bytes.subarray(this.at - length, this.at);
  }

  /** Zigzag, seven bits a byte. */
  private varint(): number {
    let byte = this.bytes[this.at++];
    const isNegative = (byte & 1) === 1;
    let size = (byte & 0x7f) >> 1;
    for (let unit = 64; byte > 0x7f; unit *= 128) size += ((byte = this.bytes[this.at++]) & 0x7f) * unit;
    return isNegative ? -size - 1 : size;
  }
}
