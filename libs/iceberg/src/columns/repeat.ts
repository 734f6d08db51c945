// Most columns of a batch hold one value, and allocating them was a good part of an import. Columns never change,
// so those of zeros, and flags that are all set, share one array. It is shared memory, which passes between threads.

const SHARED_LENGTH = 1 << 19;

let sharedZeros: Int32Array | undefined;
let sharedOnes: Uint8Array | undefined;

export function zeroWords(length: number): Int32Array {
  if (length > SHARED_LENGTH) return new Int32Array(length);
  return (sharedZeros ??= new Int32Array(new SharedArrayBuffer(4 * SHARED_LENGTH))).subarray(0, length);
}

export function allNull(length: number): Uint8Array {
  if (length > SHARED_LENGTH) return new Uint8Array(length).fill(1);
  return (sharedOnes ??= new Uint8Array(new SharedArrayBuffer(SHARED_LENGTH)).fill(1)).subarray(0, length);
}

/** One row's words, so many times. */
export function repeatWords(row: Int32Array, times: number): Int32Array {
  if (times === 0 || row.every((word) => word === 0)) return zeroWords(row.length * times);
  const bytes = Buffer.allocUnsafeSlow(row.byteLength * times);
  return new Int32Array(bytes.fill(new Uint8Array(row.buffer, row.byteOffset, row.byteLength)).buffer);
}
