import { revealHint } from './schema-hint';
import type { ByteSource } from './source';

/** The footer's length and the magic number, which follow it. */
const TRAILER_BYTES = 8;

/**
 * Feeds a file to parquet-wasm, which panics on a failed read or a damaged page: its promise never settles,
 * and the panic surfaces as an uncaught exception. Here both become rejections of `guard`.
 */
export class Feed {
  readonly blob: Blob;
  /** What storage threw, if a read has failed. */
  storageError: Error | undefined;
  /** Whether a call was left unfinished. It still holds its file, which then cannot be freed. */
  isAbandoned = false;
  private fail: (error: Error) => void = () => undefined;

  constructor(private readonly source: ByteSource) {
    this.blob = this.blobOver(0, source.sizeBytes);
  }

  /** For each call that reads the blob, one at a time. */
  guard<Result>(call: Promise<Result>): Promise<Result> {
    return new Promise((resolve, reject) => {
      this.fail = (error) => {
        this.isAbandoned = true;
        reject(error);
      };
      call.then(resolve, reject);
    });
  }

  /** The part of a Blob that parquet-wasm uses. A real one would need the whole file, and copy it. */
  private blobOver(start: number, end: number): Blob {
    const blob = {
      size: end - start,
      slice: (from: number, to: number) => this.blobOver(start + from, Math.min(start + to, end)),
      arrayBuffer: () => ({ then: (take: (buffer: ArrayBuffer) => void) => this.deliver(start, end, take) }),
    };
    return blob as unknown as Blob;
  }

  private async deliver(start: number, end: number, take: (buffer: ArrayBuffer) => void): Promise<void> {
    try {
      if (start >= end) return this.fail(new Error('it is cut short'));
      const { buffer } = new Uint8Array(await this.source.read(start, end));
      if (end >= this.source.sizeBytes - TRAILER_BYTES) revealHint(buffer);
      // In a turn of its own, so that a panic is not blamed on another file that is being read.
      setImmediate(() => this.catchPanics(() => take(buffer)));
    } catch (error) {
      // The decoder is left waiting, since it has no way to hear of this.
      this.storageError = error as Error;
      this.fail(this.storageError);
    }
  }

  /** The decoder works in microtasks that it queues itself, so only there can a panic be caught. */
  private catchPanics(work: () => void): void {
    const queue = globalThis.queueMicrotask;
    globalThis.queueMicrotask = (next) => queue(() => this.catchPanics(next));
    try {
      work();
    } catch (error) {
      this.fail(new Error('its data is damaged', { cause: error }));
    } finally {
      globalThis.queueMicrotask = queue;
    }
  }
}
