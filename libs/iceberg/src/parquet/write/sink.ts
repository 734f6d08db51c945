const INITIAL_BYTES = 1 << 14;
/** A reused buffer that one huge value has grown past this is let go. */
const KEPT_BYTES = 8 << 20;

/** A growing buffer. A hot loop calls `reserve`, writes through `view`, and moves `length` on. */
export class Sink {
  bytes = Buffer.allocUnsafeSlow(INITIAL_BYTES);
  view = viewOf(this.bytes);
  length = 0;

  /** What has been written. The next write may change it. */
  get written(): Buffer {
    return this.bytes.subarray(0, this.length);
  }

  clear(): this {
    this.length = 0;
    if (this.bytes.length > KEPT_BYTES) this.resize(INITIAL_BYTES);
    return this;
  }

  reserve(count: number): void {
    if (this.length + count > this.bytes.length) this.resize(Math.ceil(1.5 * (this.length + count)));
  }

  byte(value: number): void {
    this.reserve(1);
    this.bytes[this.length++] = value;
  }

  int32(value: number): void {
    this.reserve(4);
    this.view.setInt32(this.length, value, true);
    this.length += 4;
  }

  append(bytes: Uint8Array): void {
    this.reserve(bytes.length);
    this.bytes.set(bytes, this.length);
    this.length += bytes.length;
  }

  /** A whole number from 0 to 2^53, seven bits a byte. */
  varint(value: number): void {
    for (; value > 0x7f; value = Math.floor(value / 0x80)) this.byte(value | 0x80);
    this.byte(value);
  }

  private resize(capacity: number): void {
    const bytes = Buffer.allocUnsafeSlow(capacity);
    bytes.set(this.written);
    this.bytes = bytes;
    this.view = viewOf(bytes);
  }
}

/** Words that are reused from call to call, since each large allocation brings a garbage collection nearer. */
export class ScratchWords {
  private words = new Int32Array(0);

  /** They hold anything at first, and last until the next `take`. */
  take(length: number): Int32Array {
    if (4 * length > KEPT_BYTES) return new Int32Array(length);
    if (length > this.words.length) this.words = new Int32Array(Math.ceil(1.25 * length));
    return this.words.subarray(0, length);
  }
}

export function viewOf({ buffer, byteOffset, byteLength }: ArrayBufferView): DataView {
  return new DataView(buffer, byteOffset, byteLength);
}
