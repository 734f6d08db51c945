import type { RecordContext } from '@tickberg/schema';

export const NEWLINE = 10;

export function cutAtLine(bytes: Buffer, context: RecordContext): { end: number; context: RecordContext } {
  return { end: bytes.lastIndexOf(NEWLINE) + 1, context };
}

export function countNewlines(bytes: Buffer, start: number, end: number): number {
  const span = bytes.subarray(start, end);
  let count = 0;
  for (let at = span.indexOf(NEWLINE); at >= 0; at = span.indexOf(NEWLINE, at + 1)) count++;
  return count;
}

/** Visits each line that is not blank, without the space around it or a byte-order mark. */
export function forEachLine(
  bytes: Buffer,
  firstLine: number,
  visit: (start: number, end: number, line: number) => void,
): void {
  for (let next = 0, line = firstLine; next < bytes.length; line++) {
    let start = next;
    let end = bytes.indexOf(NEWLINE, start);
    if (end < 0) end = bytes.length;
    next = end + 1;
    if (bytes[start] === 0xef && bytes[start + 1] === 0xbb && bytes[start + 2] === 0xbf) start += 3;
    while (start < end && isSpace(bytes[start])) start++;
    while (end > start && isSpace(bytes[end - 1])) end--;
    if (start < end) visit(start, end, line);
  }
}

export function isSpace(byte: number): boolean {
  return byte === 32 || byte === 13 || byte === 9 || byte === NEWLINE;
}
