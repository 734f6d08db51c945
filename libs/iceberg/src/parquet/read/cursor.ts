/** A place in some bytes. Going past their end is an error, so a damaged length cannot lead far. */
export class Cursor {
  readonly view: DataView;
  at = 0;

  constructor(readonly bytes: Buffer) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  get left(): number {
    return this.bytes.length - this.at;
  }

  /** Gives where the skipped bytes start. */
  skip(count: number): number {
    if (!(count >= 0 && count <= this.left)) throw damaged();
    this.at += count;
    return this.at - count;
  }

  take(count: number): Buffer {
    return this.bytes.subarray(this.skip(count), this.at);
  }

  byte(): number {
    return this.bytes[this.skip(1)];
  }

  int32(): number {
    return this.view.getInt32(this.skip(4), true);
  }

  /** Exact below 2^53. */
  varint(): number {
    let byte = this.byte();
    let value = byte & 0x7f;
    for (let weight = 128; byte >= 128; weight *= 128) {
      if (weight > 2 ** 63) throw damaged();
      byte = this.byte();
      value += (byte & 0x7f) * weight;
    }
    return value;
  }
}

export function damaged(): Error {
  return new Error('its data is damaged');
}

export function bufferOver(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}
