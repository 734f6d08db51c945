import { randomUUID } from 'node:crypto';
import { parseExactJson } from '../../spec/json';

// iceberg-js uses plain JSON, which rounds a 64-bit id on the way in and refuses a bigint on the way out.
// So ids pass through it as marked strings. The mark is random, so that no real string can have it.
const MARK = `${randomUUID()}:`;
const MARKED = new RegExp(`"${MARK}(-?\\d+)"`, 'g');

export function stringifyMarked(value: unknown): string {
  return JSON.stringify(value, (_, each: unknown) => (typeof each === 'bigint' ? MARK + each : each));
}

export function unmarkJson(text: string): string {
  return text.replace(MARKED, '$1');
}

export function marked(value: unknown): unknown {
  return JSON.parse(stringifyMarked(value));
}

export function unmarked(value: unknown): unknown {
  const text = JSON.stringify(value ?? null);
  return text.includes(MARK) ? parseExactJson(unmarkJson(text)) : value;
}
