import { Byte } from '../layouts/byte';
import type { Content } from './content';

/** Text whose lines end in LF, and whose ASCII is ASCII. Any other is left to the byte. */
export function asPlainText(content: Content, head: Buffer): Content {
  const encoding = utf16In(head);
  const narrow = encoding === undefined ? content : { read: () => transcoded(content.read(), encoding) };
  const endsLinesInCr = head.includes(Byte.carriageReturn) && !head.includes(Byte.newline);
  return endsLinesInCr ? { read: () => withNewlines(narrow.read()) } : narrow;
}

/** By its byte-order mark, or else by the zeros in ASCII characters. */
function utf16In(head: Buffer): string | undefined {
  const start = head.toString('latin1', 0, 16).replaceAll('\0', '∅');
  if (/^ÿþ(?!∅∅)|^([^∅]∅){8}/.test(start)) return 'utf-16le';
  return /^þÿ|^(∅[^∅]){8}/.test(start) ? 'utf-16be' : undefined;
}

async function* transcoded(chunks: AsyncIterable<Buffer>, encoding: string): AsyncGenerator<Buffer> {
  const decoder = new TextDecoder(encoding);
  for await (const chunk of chunks) yield Buffer.from(decoder.decode(chunk, { stream: true }));
  yield Buffer.from(decoder.decode());
}

async function* withNewlines(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  for await (const chunk of chunks)
    yield Buffer.from(chunk.toString('latin1').replaceAll('\r', '\n'), 'latin1');
}
