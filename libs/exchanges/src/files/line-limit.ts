import { TickbergError } from '@tickberg/schema';
import { Byte } from '../layouts/byte';
import { MAX_LINE_BYTES, megabytes } from '../limits';

export function lineTooLong(what: string): TickbergError {
  return new TickbergError('input', `${what} is longer than the limit of ${megabytes(MAX_LINE_BYTES)}`);
}

/** Watches a file's chunks, each of which is shorter than the limit, for a line that is longer. */
export class LineLimit {
  private position = 0;
  private lineStart = 0;

  /** False from the chunk on in which the limit is passed. */
  admits(chunk: Buffer): boolean {
    const first = chunk.indexOf(Byte.newline);
    if (this.position + (first < 0 ? chunk.length : first) - this.lineStart > MAX_LINE_BYTES) return false;
    if (first >= 0) this.lineStart = this.position + chunk.lastIndexOf(Byte.newline) + 1;
    this.position += chunk.length;
    return true;
  }

  get error(): TickbergError {
    return lineTooLong(`the line that starts at byte ${this.lineStart.toLocaleString('en')}`);
  }
}
