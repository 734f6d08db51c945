import { decimalShape, isDecimal, type FieldType, type Value } from '@tickberg/iceberg';
import { dayOf, parseEpochTime, parseIsoTime, parsePositiveDecimal } from '@tickberg/schema';

/** Null if it does not fit the type. Every parser keeps a venue's values as text, so that none has been rounded. */
export function vendorValue(text: unknown, type: FieldType): Value {
  if (typeof text !== 'string') return null;
  if (isDecimal(type)) return decimalOf(text, type);
  switch (type) {
    case 'string':
      return text;
    case 'binary':
      return Buffer.from(text);
    case 'boolean':
      return /^(true|false)$/i.test(text) ? text.length === 4 : null;
    case 'int':
    case 'long':
      return /^-?\d{1,19}$/.test(text) &&
        BigInt.asIntN(type === 'int' ? 32 : 64, BigInt(text)) === BigInt(text)
        ? BigInt(text)
        : null;
    case 'float':
    case 'double':
      return /^[+-]?[\d.]/.test(text) && Number.isFinite(Number(text)) ? Number(text) : null;
    case 'date':
    case 'timestamp':
    case 'timestamptz': {
      const micros = parseIsoTime(text) ?? parseEpochTime(text) ?? NaN;
      return !Number.isSafeInteger(micros) ? null : type === 'date' ? dayOf(micros) : micros;
    }
    default:
      return null;
  }
}

function decimalOf(text: string, type: `decimal(${string})`): bigint | null {
  if (/^[+-]?0+(\.0*)?$/.test(text)) return 0n;
  const size = parsePositiveDecimal(text.replace(/^-(?=[\d.])/, ''), decimalShape(type));
  return typeof size === 'string' ? null : text.startsWith('-') ? -size : size;
}
