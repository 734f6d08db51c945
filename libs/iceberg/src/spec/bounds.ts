import { isDecimal, toLong, type FieldType, type Scalar } from './schema';

const STRING_BOUND_CHARACTERS = 16;

/** Iceberg's single-value binary form, as column bounds and partition summaries hold it. */
export function encodeBound(type: FieldType, value: Scalar): Buffer {
  if (typeof value === 'string') return Buffer.from(value);
  if (typeof value === 'object') return Buffer.from(value);
  if (isDecimal(type)) return encodeTwosComplement(BigInt(value));
  if (type === 'boolean') return Buffer.of(Number(value));
  const bytes = Buffer.allocUnsafe(type === 'int' || type === 'date' ? 4 : 8);
  if (bytes.length === 4) bytes.writeInt32LE(Number(value));
  else bytes.writeBigInt64LE(BigInt(value));
  return bytes;
}

/** The bound as a value to compare with, or undefined for a type that we do not prune by. */
export function decodeBound(type: FieldType, bytes: Buffer): Scalar | undefined {
  if (isDecimal(type)) return decodeTwosComplement(bytes);
  switch (type) {
    case 'string':
    case 'binary':
      return bytes;
    case 'int':
    case 'date':
    case 'long':
    case 'timestamp':
    case 'timestamptz':
      // A column promoted from int to long keeps its 4-byte bounds in old files.
      return bytes.length === 4 ? bytes.readInt32LE() : toLong(bytes.readBigInt64LE());
    default:
      return undefined;
  }
}

/** Iceberg's order: text goes by its UTF-8 bytes, which is not JavaScript's order. */
export function compareScalars(a: Scalar, b: Scalar): number {
  if (isText(a) && isText(b)) return a === b ? 0 : Buffer.compare(bytesOf(a), bytesOf(b));
  return a < b ? -1 : a > b ? 1 : 0;
}

export function shortenLowerBound(text: string, characters = STRING_BOUND_CHARACTERS): string {
  if (text.length <= characters) return text;
  // A character is at most two code units.
  return Array.from(text.slice(0, 2 * characters))
    .slice(0, characters)
    .join('');
}

/** A short string that is no less than `text`, or undefined when there is none. */
export function shortenUpperBound(text: string, characters = STRING_BOUND_CHARACTERS): string | undefined {
  const kept = shortenLowerBound(text, characters);
  if (kept === text) return text;
  const points = Array.from(kept, (character) => character.codePointAt(0) ?? 0);
  for (let last = points.pop(); last !== undefined; last = points.pop()) {
    // Surrogates are not characters, so the one after U+D7FF is U+E000.
    if (last < 0x10ffff) return String.fromCodePoint(...points, last === 0xd7ff ? 0xe000 : last + 1);
  }
  return undefined;
}

function encodeTwosComplement(value: bigint): Buffer {
  const magnitude = value < 0n ? ~value : value;
  const length = (magnitude.toString(2).length + 8) >> 3;
  return Buffer.from(
    BigInt.asUintN(length * 8, value)
      .toString(16)
      .padStart(length * 2, '0'),
    'hex',
  );
}

function decodeTwosComplement(bytes: Buffer): bigint {
  return bytes.length === 0 ? 0n : BigInt.asIntN(bytes.length * 8, BigInt(`0x${bytes.toString('hex')}`));
}

function isText(value: Scalar): value is string | Uint8Array {
  return typeof value === 'string' || typeof value === 'object';
}

function bytesOf(value: string | Uint8Array): Uint8Array {
  return typeof value === 'string' ? Buffer.from(value) : value;
}
