import { stringifyExactJson, type Field } from '@tickberg/iceberg';
import { csvText, type Result } from '@tickberg/runtime';
import { resultOf, type Page } from '../result';

export const MEDIA_TYPES = {
  json: 'application/json',
  csv: 'text/csv',
  arrow: 'application/vnd.apache.arrow.stream',
} as const;
export type Format = keyof typeof MEDIA_TYPES;
export const FORMATS = Object.keys(MEDIA_TYPES) as Format[];

/** The first of these that the `Accept` header names, or else JSON. */
export function acceptedFormat<Some extends Format>(
  accept: string | undefined,
  formats: readonly Some[],
): Some | 'json' {
  const types = (accept ?? '').split(',').map((each) => each.split(';')[0].trim().toLowerCase());
  return types.flatMap((type) => formats.filter((format) => MEDIA_TYPES[format] === type)).at(0) ?? 'json';
}

export function contentTypeOf(format: Format): string {
  return MEDIA_TYPES[format] + (format === 'arrow' ? '' : '; charset=utf-8');
}

export async function encodeList(
  format: Format,
  fields: readonly Field[],
  parts: readonly Page[],
  next: string | null,
): Promise<Buffer> {
  const result = resultOf(fields, parts);
  if (format === 'arrow') return joined((await import('../arrow')).arrowIpc(result));
  return encodeRows(format, result, { next });
}

/** JSON has the rows as `data`, with `more` after them. */
export function encodeRows(format: 'json' | 'csv', result: Result, more: object): Promise<Buffer> {
  async function* json(): AsyncGenerator<string> {
    let separator = '';
    yield '{"data":[';
    for await (const page of result.pages) {
      yield separator + stringifyExactJson(page).slice(1, -1);
      separator = ',';
    }
    yield `],${JSON.stringify(more).slice(1)}`;
  }
  return joined(format === 'csv' ? csvText(result) : json());
}

async function joined(pieces: AsyncIterable<string | Uint8Array>): Promise<Buffer> {
  const all: Uint8Array[] = [];
  for await (const piece of pieces) all.push(typeof piece === 'string' ? Buffer.from(piece) : piece);
  return Buffer.concat(all);
}
