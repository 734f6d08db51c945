import type { RecordContext } from '@tickberg/schema';
import { Byte } from './byte';

export function cutAtLine(bytes: Buffer, context: RecordContext): { end: number; context: RecordContext } {
  return { end: bytes.lastIndexOf(Byte.newline) + 1, context };
}

export function countNewlines(bytes: Uint8Array, start: number, end: number): number {
  const span = bytes.subarray(start, end);
  let count = 0;
  for (let at = span.indexOf(Byte.newline); at >= 0; at = span.indexOf(Byte.newline, at + 1)) count++;
  return count;
}

/** Visits each line that is not blank, without the space around it or a byte-order mark. Tabs can be delimiters. */
export function forEachLine(
  bytes: Buffer,
  firstLine: number,
  visit: (start: number, end: number, line: number) => void,
  keepsTabs: boolean = false,
  from: number = 0,
): void {
  const kept = keepsTabs ? Byte.tab : -1;
  for (let next = from, line = firstLine; next < bytes.length; line++) {
    let start = next;
    let end = bytes.indexOf(Byte.newline, start);
    if (end < 0) end = bytes.length;
    next = end + 1;
    if (bytes[start] === 0xef && bytes[start + 1] === 0xbb && bytes[start + 2] === 0xbf) start += 3;
    while (start < end && isSpace(bytes[start]) && bytes[start] !== kept) start++;
    while (end > start && isSpace(bytes[end - 1]) && bytes[end - 1] !== kept) end--;
    if (start < end) visit(start, end, line);
  }
}

export function isSpace(byte: number): boolean {
  return (
    byte <= Byte.space &&
    (byte === Byte.space || byte === Byte.carriageReturn || byte === Byte.tab || byte === Byte.newline)
  );
}
