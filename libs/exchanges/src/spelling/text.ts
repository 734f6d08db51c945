import { isUtf8 } from 'node:buffer';

/** UTF-8, or Windows-1252 if it is not that. */
export function decodeText(bytes: Buffer, start: number, end: number): string {
  const text = bytes.toString('utf8', start, end);
  if (!text.includes('\uFFFD') || isUtf8(bytes.subarray(start, end))) return text;
  // Unless it streams, Node 20 takes this encoding for Latin-1.
  return new TextDecoder('windows-1252').decode(bytes.subarray(start, end), { stream: true });
}
