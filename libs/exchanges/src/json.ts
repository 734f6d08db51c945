import { TickbergError } from '@tickberg/schema';
import { parse } from 'lossless-json';
import { MAX_JSON_DEPTH, MAX_RECORD_BYTES, TOO_LARGE } from './limits';

export type JsonObject = Readonly<Record<string, unknown>>;

/** JSON with each number as the text that was written, so that none passes through a float. */
function parseExact(text: string): unknown {
  return parse(text, null, (digits) => digits);
}

/** For a venue's reply that holds no price or size. */
export function jsonOf(body: Buffer): unknown {
  return parseReply(body, JSON.parse);
}

/** A venue's reply by `parseExact`. */
export function exactJsonOf(body: Buffer): unknown {
  return parseReply(body, parseExact);
}

function parseReply(body: Buffer, parseText: (text: string) => unknown): unknown {
  try {
    return parseText(body.toString());
  } catch (error) {
    throw new TickbergError('unavailable', 'The reply is not JSON.', error);
  }
}

export const NOT_JSON = 'it is not valid JSON';

/** A record by `parseExact`, within the limits, or why it cannot be read. */
export function parseRecord(
  text: string,
): { value: unknown; fault?: undefined } | { value?: undefined; fault: string } {
  if (text.length > MAX_RECORD_BYTES) return { fault: TOO_LARGE };
  if (isTooDeep(text)) return { fault: `it is nested deeper than the limit of ${MAX_JSON_DEPTH} levels` };
  try {
    return { value: parseExact(text) };
  } catch {
    return { fault: NOT_JSON };
  }
}

function isTooDeep(text: string): boolean {
  for (let at = 0, depth = 0, isInString = false; at < text.length; at++) {
    const character = text[at];
    if (character === '"') isInString = !isInString;
    else if (isInString) at += Number(character === '\\');
    else if (character === ']' || character === '}') depth--;
    else if ((character === '[' || character === '{') && ++depth > MAX_JSON_DEPTH) return true;
  }
  return false;
}

/** An empty object for anything that is not an object, so that its fields read as missing. */
export function objectOf(value: unknown): JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value) ? (value as JsonObject) : {};
}

export function arrayOf(value: unknown): readonly unknown[] {
  return Array.isArray(value) ? value : [];
}

/** A value that names a kind of message, to compare in any letter case. */
export function keywordOf(value: unknown): string {
  return typeof value === 'string' ? value.trim().toLowerCase() : '';
}

export function hasKeys(value: unknown, keys: readonly string[]): boolean {
  return keys.every((key) => key in objectOf(value));
}

/** Empty for a missing or null value. */
export function textOf(value: unknown): string {
  if (value === undefined || value === null) return '';
  return typeof value === 'string' ? value : JSON.stringify(value);
}
