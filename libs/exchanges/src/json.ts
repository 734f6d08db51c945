import { parse } from 'lossless-json';

export type JsonObject = Readonly<Record<string, unknown>>;

/** JSON with each number as the text that was written, so that none passes through a float. */
export function parseExact(text: string): unknown {
  return parse(text, null, (digits) => digits);
}

/** An empty object for anything that is not an object, so that its fields read as missing. */
export function objectOf(value: unknown): JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value) ? (value as JsonObject) : {};
}

export function arrayOf(value: unknown): readonly unknown[] {
  return Array.isArray(value) ? value : [];
}

/** Empty for a missing or null value. */
export function textOf(value: unknown): string {
  if (value === undefined || value === null) return '';
  return typeof value === 'string' ? value : JSON.stringify(value);
}
