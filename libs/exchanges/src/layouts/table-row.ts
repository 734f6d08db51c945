import {
  quoted,
  type DecimalCell,
  type RecordContext,
  type Spelling,
  type TradeDraft,
} from '@tickberg/schema';
import { countOf, isRounded, withDecimalPoint } from '../spelling/numbers';
import { decodeText } from '../spelling/text';
import { readTime, TIME_PROBLEMS } from '../spelling/times';
import { Byte } from './byte';
import { isSpace } from './lines';

/** One row of a table as spans of bytes. It is filled again for every row. A column of -1 reads as empty. */
export class TableRow {
  bytes: Buffer = Buffer.alloc(0);
  count: number = 0;
  readonly starts: number[] = [];
  readonly ends: number[] = [];
  private readonly delimiter: number;
  /** No byte above it is a delimiter or a quote. */
  private readonly highestMark: number;
  private readonly decimalMark: Spelling['decimalMark'];
  private unquoted: Buffer = this.bytes;

  constructor(private readonly spelling: RecordContext) {
    this.delimiter = (spelling.delimiter ?? ',').charCodeAt(0);
    this.highestMark = Math.max(this.delimiter, Byte.quote);
    this.decimalMark = spelling.decimalMark;
  }

  /** From a line of CSV. False when its quoting is broken. */
  read(bytes: Buffer, start: number, end: number): boolean {
    const { delimiter, highestMark } = this;
    this.bytes = bytes;
    this.count = 0;
    let from = start;
    for (let at = start; at < end; at++) {
      const byte = bytes[at];
      if (byte > highestMark) continue;
      if (byte === delimiter) {
        this.push(from, at);
        from = at + 1;
      } else if (byte === Byte.quote) return this.readQuoted(bytes, start, end);
    }
    this.push(from, end);
    return true;
  }

  setTexts(texts: readonly string[]): void {
    this.bytes = Buffer.from(texts.join(','));
    this.count = 0;
    let at = -1;
    for (const text of texts) this.push(at + 1, (at += 1 + Buffer.byteLength(text)));
  }

  text(column: number): string {
    return column < 0 ? '' : decodeText(this.bytes, this.starts[column], this.ends[column]);
  }

  texts(): string[] {
    return Array.from({ length: this.count }, (_, column) => this.text(column));
  }

  decimal(column: number, cell: DecimalCell): void {
    if (this.decimalMark === undefined)
      return cell.readBytes(this.bytes, this.starts[column], this.ends[column]);
    const text = this.text(column);
    const plain = withDecimalPoint(text, this.decimalMark);
    cell.readText(plain ?? text);
    if (plain === undefined && text !== '') cell.problem = 'malformed';
  }

  /** Sets the draft's time, from a column or from one of dates and one of times of day. */
  time(column: number, draft: TradeDraft, dateColumn: number = -1): void {
    const text = dateColumn < 0 ? this.text(column) : `${this.text(dateColumn)} ${this.text(column)}`.trim();
    const time = text === '' ? NaN : readTime(text, this.spelling);
    draft.timestampMicros = typeof time === 'number' ? time : NaN;
    if (typeof time === 'string') draft.malformed = `the time ${quoted(text)} ${TIME_PROBLEMS[time]}`;
  }

  /** When a trade was received, or NaN. A trade is whole without it, so it is never a fault. */
  receiveTime(column: number): number {
    const micros = this.wholeNumber(column);
    const time = micros >= 1e15 ? micros : readTime(this.text(column), this.spelling);
    return typeof time === 'number' && Number.isSafeInteger(time) ? time : NaN;
  }

  /** An id, in plain digits if it is a number however spelled. One that has been rounded spoils the draft. */
  id(column: number, draft: TradeDraft): string {
    const text = this.text(column);
    // A hexadecimal id can look like a number with an exponent.
    if (/^[\da-f]*$/i.test(text)) return text;
    const count = countOf(text, this.spelling);
    if (isRounded(count, this.spelling))
      draft.malformed = `the trade id ${quoted(text)} ${TIME_PROBLEMS.rounded}`;
    return count?.digits ?? text;
  }

  /** Undefined unless the field is true or false, or 1 or 0. */
  flag(column: number): boolean | undefined {
    if (this.is(column, 'true')) return true;
    if (this.is(column, 'false')) return false;
    const number = this.wholeNumber(column);
    return number === 1 || (number === 0 ? false : undefined);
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
    if (this.decimalMark !== undefined) return Number(withDecimalPoint(this.text(column), this.decimalMark));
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

  /** Copies the fields without their quotes. A CSV library, set up for each line, would cost more than the rest of an import. */
  private readQuoted(line: Buffer, start: number, end: number): boolean {
    if (this.unquoted.length < end - start) this.unquoted = Buffer.allocUnsafe(2 * (end - start));
    const { delimiter, unquoted } = this;
    const pastSpaces = (from: number): number => {
      while (from < end && line[from] !== delimiter && isSpace(line[from])) from++;
      return from;
    };
    this.bytes = unquoted;
    this.count = 0;
    for (let at = start, length = 0; at <= end; at++) {
      const from = length;
      at = pastSpaces(at);
      if (at < end && line[at] === Byte.quote) {
        for (at++; ; unquoted[length++] = line[at++]) {
          if (at >= end) return false;
          if (line[at] === Byte.quote && (++at === end || line[at] !== Byte.quote)) break;
        }
        at = pastSpaces(at);
      } else {
        for (; at < end && line[at] !== delimiter && line[at] !== Byte.quote && line[at] !== Byte.newline;)
          unquoted[length++] = line[at++];
      }
      if (at < end && line[at] !== delimiter) return false;
      this.push(from, length);
    }
    return true;
  }
}
