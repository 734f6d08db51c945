import type { RecordContext } from '@tickberg/schema';
import type { Format } from '../format';
import { countNewlines } from '../layouts/lines';
import { MAX_LINE_BYTES } from '../limits';
import { lineTooLong } from './line-limit';
import { cutBetweenTimes } from './newest-first';

export interface Block {
  readonly bytes: Buffer;
  readonly offset: number;
  readonly lineCount: number;
  readonly context: RecordContext;
}

/**
 * Cuts a file between records into blocks of about `blockBytes`. Joined, they are the file. Where they
 * end depends on the content alone, so a file always gives the same blocks.
 */
export async function* blocksOf(
  chunks: AsyncIterable<Buffer>,
  format: Format,
  firstContext: RecordContext,
  blockBytes: number,
): AsyncGenerator<Block> {
  let context = firstContext;
  let [offset, line, windowBytes] = [0, 1, blockBytes];
  const pending: Buffer[] = [];
  let pendingBytes = 0;
  for await (const chunk of chunks) {
    pending.push(chunk);
    pendingBytes += chunk.length;
    while (pendingBytes > windowBytes) {
      const bytes = pending[0].length >= windowBytes ? pending[0] : Buffer.concat(pending, windowBytes);
      const window = bytes.subarray(0, windowBytes);
      const keepsTimes = context.isNewestFirst === true && windowBytes < MAX_LINE_BYTES;
      const cut = keepsTimes ? cutBetweenTimes(format, window, context) : format.cut(window, context);
      const lineCount = countNewlines(bytes, 0, cut.end);
      if (cut.end > 0)
        yield { bytes: bytes.subarray(0, cut.end), offset, lineCount, context: { ...context, line } };
      else if (windowBytes > MAX_LINE_BYTES) throw lineTooLong(`the record on line ${line}`);
      windowBytes = cut.end > 0 ? blockBytes : Math.min(2 * windowBytes, MAX_LINE_BYTES + 1);
      context = cut.context;
      offset += cut.end;
      line += lineCount;
      dropFront(pending, cut.end);
      pendingBytes -= cut.end;
    }
  }
  const bytes = Buffer.concat(pending);
  if (bytes.length > 0)
    yield { bytes, offset, lineCount: countNewlines(bytes, 0, bytes.length), context: { ...context, line } };
}

function dropFront(chunks: Buffer[], byteCount: number): void {
  let left = byteCount;
  while (left >= chunks[0].length) left -= chunks.splice(0, 1)[0].length;
  chunks[0] = chunks[0].subarray(left);
}
