import type { Batch } from '../columns/column';
import type { Field } from '../spec/schema';
import type { EncodedFile } from './encoder';
import { manifestStatistics, type ColumnSummary } from './statistics';
import { loadCompression } from './write/compression';
import { Encoding } from './write/encodings';
import { widerExtremes } from './write/extremes';
import { encodeFooter, MAGIC } from './write/footer';
import { encodeRowGroup } from './write/row-group';
import type { Thrift } from './write/thrift';

/** A file past this size moves from its parts to one block. */
const SPILL_BYTES = 4 << 20;
/** The C library maps a block this large by itself: only its written pages take memory, and all go back when it is freed. */
const LEAST_BLOCK_BYTES = 33 << 20;

/** Builds a Parquet file a row group at a time, holding only what it has encoded. */
export class ParquetFileBuilder {
  private readonly parts: Uint8Array[] = [MAGIC];
  private block = Buffer.alloc(0);
  private blockBytes = 0;
  private readonly rowGroups: Thrift[] = [];
  private readonly summaries: ColumnSummary[];
  /** Whether each field is best read as a dictionary, which spelled-out text is not. */
  private readonly isCoded: boolean[];
  private size = MAGIC.length;
  private rows = 0;

  constructor(private readonly fields: readonly Field[]) {
    this.summaries = fields.map(() => ({ nullCount: 0 }));
    this.isCoded = fields.map(() => true);
  }

  /** So far, without the footer. */
  get sizeBytes(): number {
    return this.size;
  }

  get rowCount(): number {
    return this.rows;
  }

  /** Adds the batch as one row group, unless it is empty. One that is refused leaves the file as it was. */
  add(batch: Batch): void {
    if (batch.length === 0) return;
    const { bytes, metadata, columns } = encodeRowGroup(batch, this.fields, this.size, loadCompression());
    this.parts.push(bytes);
    this.rowGroups.push(metadata);
    this.size += bytes.length;
    this.rows += batch.length;
    if (this.size > SPILL_BYTES && this.rowGroups.length > 1)
      this.moveParts(Math.max(LEAST_BLOCK_BYTES, 2 * this.size));
    for (const [index, { nullCount, extremes, encoding }] of columns.entries()) {
      const before = this.summaries[index];
      this.summaries[index] = {
        nullCount: before.nullCount + nullCount,
        extremes: widerExtremes(before.extremes, extremes),
      };
      if (encoding === Encoding.deltaText) this.isCoded[index] = false;
    }
  }

  /** The bytes have a buffer of their own, which can be transferred to another thread. */
  finish(): EncodedFile {
    const footer = encodeFooter(this.fields, this.isCoded, this.rowGroups, this.rows);
    this.parts.push(footer);
    this.moveParts(this.size + footer.length);
    const bytes = new Uint8Array(this.block.buffer, 0, this.blockBytes);
    return { bytes, statistics: manifestStatistics(this.fields, this.summaries, this.rows) };
  }

  /** To the block, which gets this capacity if they do not fit. */
  private moveParts(capacity: number): void {
    if (this.parts.reduce((sum, { length }) => sum + length, this.blockBytes) > this.block.length) {
      const larger = Buffer.allocUnsafeSlow(capacity);
      this.block.copy(larger, 0, 0, this.blockBytes);
      this.block = larger;
    }
    for (const part of this.parts.splice(0)) {
      this.block.set(part, this.blockBytes);
      this.blockBytes += part.length;
    }
  }
}
