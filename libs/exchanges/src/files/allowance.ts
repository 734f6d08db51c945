import { TickbergError } from '@tickberg/schema';
import { ALWAYS_UNPACKED_BYTES, MAX_UNPACKING_RATIO, megabytes } from '../limits';
import type { Content } from './content';

/** How much one file on disk may unpack to, with all the archives inside it. */
export class Allowance {
  private usedBytes = 0;

  constructor(private readonly storedBytes: number) {}

  /** Throws if there is no room for so much more. */
  check(bytes: number, ratio: number = MAX_UNPACKING_RATIO): void {
    if (this.usedBytes + bytes <= Math.max(ALWAYS_UNPACKED_BYTES, ratio * this.storedBytes)) return;
    throw new TickbergError(
      'input',
      `it unpacks to more than the limit, which is ${ratio} times its size or ${megabytes(ALWAYS_UNPACKED_BYTES)}. If that is right, unpack it first`,
    );
  }

  /** The same content, of which each byte counts once, however often it is read. */
  metered(content: Content, ratio?: number): Content {
    let countedBytes = 0;
    const count = (position: number): void => {
      if (position <= countedBytes) return;
      this.check(position - countedBytes, ratio);
      this.usedBytes += position - countedBytes;
      countedBytes = position;
    };
    return {
      async *read() {
        let position = 0;
        for await (const chunk of content.read()) {
          count((position += chunk.length));
          yield chunk;
        }
      },
    };
  }
}
