import { isDecimal, isList, type Field, type FieldType } from '@tickberg/iceberg';
import { shownType } from '@tickberg/schema';
import * as z from 'zod';
import { MEDIA_TYPES, type Format } from './formats';

// The replies, as `/openapi.json` describes them.

const REFUSAL = z.object({ error: z.string(), parameter: z.string().optional() });
const REFUSALS = {
  400: 'A parameter is wrong. The reply names it.',
  401: 'The API key is missing or wrong.',
  403: 'The Host header is not one of ours.',
  404: 'The warehouse has no such market.',
  429: 'Too many requests, or too many open streams.',
  503: 'The server is too busy, or cannot reach its tables. Try again.',
};

/** A table may have gained columns. */
export function rowSchema(fields: readonly Field[], more: z.ZodRawShape = {}): z.ZodType {
  const columns = fields.map((field) => {
    const value = valueSchema(shownType(field));
    return [field.name, field.required ? value : value.nullable()] as const;
  });
  return z.looseObject({ ...Object.fromEntries(columns), ...more });
}

export function listSchema(row: z.ZodType, more: z.ZodRawShape = {}): z.ZodType {
  const next = z.string().nullable().meta({ description: 'The `cursor` of the next page, if there is one.' });
  return z.object({ data: z.array(row), next, ...more });
}

export function responses(description: string, content: Readonly<Record<string, z.ZodType>>): object {
  const reply = (text: string, bodies: typeof content): object => ({
    description: text,
    content: Object.fromEntries(Object.entries(bodies).map(([type, schema]) => [type, { schema }])),
  });
  const refusals = Object.entries(REFUSALS).map(
    ([status, text]) => [status, reply(text, { [MEDIA_TYPES.json]: REFUSAL })] as const,
  );
  const tooLong = z.undefined().describe('The address and the headers are over 16 kB.');
  return { 200: reply(description, content), 431: tooLong, ...Object.fromEntries(refusals) };
}

export function listResponses(json: z.ZodType, formats: readonly Format[]): object {
  const bodies = { json, csv: z.string(), arrow: z.string().meta({ format: 'binary' }) };
  return responses(
    'The rows. If more follow, the headers `Link` and `X-Next-Cursor` say so too.',
    Object.fromEntries(formats.map((format) => [MEDIA_TYPES[format], bodies[format]])),
  );
}

function valueSchema(type: FieldType): z.ZodType {
  if (isList(type)) return z.array(valueSchema(type.element));
  if (isDecimal(type)) return z.string().regex(/^-?\d+(\.\d+)?$/);
  if (type === 'timestamptz') return z.string().meta({ format: 'date-time' });
  if (type === 'date') return z.string().meta({ format: 'date' });
  if (type === 'int' || type === 'long') return z.number().meta({ type: 'integer' });
  return type === 'boolean' ? z.boolean() : z.string();
}
