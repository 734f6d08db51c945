import { parse, stringify } from 'lossless-json';
import { toLong } from './schema';

// Snapshot ids from other engines pass 2^53. The exact parser is slow, so it runs only when one may be there.
const LONG_NUMBER = /[:,[]\s*-?(?:\d{17}|9\d{15})/;

export function mayHoldLong(json: string): boolean {
  return LONG_NUMBER.test(json);
}

export function parseExactJson(text: string): unknown {
  if (!mayHoldLong(text)) return JSON.parse(text);
  return parse(text, null, (digits) => (/^-?\d+$/.test(digits) ? toLong(BigInt(digits)) : Number(digits)));
}

export function stringifyExactJson(value: unknown): string {
  try {
    return JSON.stringify(value);
  } catch {
    // It holds a bigint.
    return stringify(value) ?? 'null';
  }
}
