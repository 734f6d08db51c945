import type { DecimalCell } from '@tickberg/schema';
import { parse } from 'csv-parse/sync';
import { Byte } from './byte';
import { isSpace } from './lines';

/** One CSV line as spans of bytes. It is filled again for every line. A column of -1 reads as empty. */
export class CsvRow {
  bytes: Buffer = Buffer.alloc(0);
  count: number = 0;
  readonly starts: number[] = [];
  readonly ends: number[] = [];

  /** False when the line's quoting is broken. */
  read(bytes: Buffer, start: number, end: number): boolean {
    this.bytes = bytes;
    this.count = 0;
    let from = start;
    for (let at = start; at < end; at++) {
      const byte = bytes[at];
      if (byte > Byte.comma) continue;
      if (byte === Byte.comma) {
        this.push(from, at);
        from = at + 1;
      } else if (byte === Byte.quote) return this.readQuoted(bytes.subarray(start, end));
    }
    this.push(from, end);
    return true;
  }

  text(column: number): string {
    return column < 0 ? '' : this.bytes.toString('utf8', this.starts[column], this.ends[column]);
  }

  texts(): string[] {
    return Array.from({ length: this.count }, (_, column) => this.text(column));
  }

  decimal(column: number, cell: DecimalCell): void {
    cell.readBytes(this.bytes, this.starts[column], this.ends[column]);
  }

  /** NaN unless the field is only digits, and a number holds it exactly. */
  wholeNumber(column: number): number {
    const { bytes } = this;
    const end = this.ends[column];
    let value = this.starts[column] < end ? 0 : NaN;
    for (let at = this.starts[column]; at < end; at++) {
      const digit = bytes[at] - Byte.zero;
      if (digit < 0 || digit > 9) return NaN;
      value = value * 10 + digit;
    }
    return value < Number.MAX_SAFE_INTEGER ? value : NaN;
  }

  /** The field as a float, or NaN if it is no number. */
  roughly(column: number): number {
    const { bytes } = this;
    const end = this.ends[column];
    let digits = this.starts[column] < end ? 0 : NaN;
    let divisor = 0;
    for (let at = this.starts[column]; at < end; at++) {
      const digit = bytes[at] - Byte.zero;
      if (digit >= 0 && digit <= 9) {
        digits = digits * 10 + digit;
        divisor *= 10;
      } else if (bytes[at] === Byte.point && divisor === 0) divisor = 1;
      else return Number(this.text(column));
    }
    return divisor === 0 ? digits : digits / divisor;
  }

  /** Whether the field is `word`, which is in lower case, in any case. */
  is(column: number, word: string): boolean {
    const start = this.starts[column];
    if (this.ends[column] - start !== word.length) return false;
    for (let at = 0; at < word.length; at++)
      if ((this.bytes[start + at] | 32) !== word.charCodeAt(at)) return false;
    return true;
  }

  private push(start: number, end: number): void {
    while (start < end && isSpace(this.bytes[start])) start++;
    while (end > start && isSpace(this.bytes[end - 1])) end--;
    this.starts[this.count] = start;
    this.ends[this.count++] = end;
  }

  private readQuoted(line: Buffer): boolean {
    let fields: Buffer[];
    try {
      fields = (parse(line, { trim: true, record_delimiter: '\n' })[0] ?? []).map((field) =>
        Buffer.from(field),
      );
    } catch {
      return false;
    }
    this.bytes = Buffer.concat(fields);
    this.count = 0;
    let at = 0;
    for (const { length } of fields) this.push(at, (at += length));
    return true;
  }
}
