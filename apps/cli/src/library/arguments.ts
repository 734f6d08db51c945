import { toDuration, toExchange, toSpelling, toSymbol, toTime } from '@tickberg/runtime';
import { DATE_ORDERS, MICROS_PER_MINUTE, TickbergError } from '@tickberg/schema';
import { InvalidArgumentError } from 'commander';
import * as z from 'zod';

// JavaScript callers have no compiler to catch a misspelled key, which would silently widen a query.

/** Text that is read as the flag of the same name is. */
function asFlag<Value>(parse: (text: string) => Value): z.ZodType<Value, string> {
  return z.string().transform((text, context) => {
    try {
      return parse(text);
    } catch (error) {
      if (!(error instanceof InvalidArgumentError)) throw error;
      context.addIssue(error.message);
      return z.NEVER;
    }
  });
}

const time = z
  .union([z.string(), z.date().transform((date) => date.toISOString())], 'Expected a valid Date, or text')
  .pipe(asFlag(toTime));

export const WAREHOUSE_OPTIONS = z.strictObject({ warehouse: z.string(), config: z.string() }).partial();

export const PATHS = z.array(z.string()).min(1, 'Expected at least one file');

export const IMPORT_OPTIONS = z
  .strictObject({
    exchange: asFlag(toExchange),
    symbol: asFlag(toSpelling),
    map: z.record(z.string(), z.string()).transform((map) => {
      const pairs = Object.entries(map).map((pair) => pair.join('='));
      return pairs.length === 0 ? undefined : pairs;
    }),
    timezone: z.string(),
    dateOrder: z.enum(DATE_ORDERS),
  })
  .partial();

export const TRADE_QUERY = z
  .strictObject({
    symbol: asFlag(toSymbol),
    exchange: asFlag(toExchange),
    from: time,
    to: time,
    limit: z.int().positive(),
    asOf: z.string(),
  })
  .partial();

export const CANDLE_QUERY = TRADE_QUERY.extend({
  symbol: asFlag(toSymbol),
  timeframe: asFlag(toDuration).default(MICROS_PER_MINUTE),
  fill: z.boolean().optional(),
});

/** `name` is the argument's, for the error. */
export function checked<Value>(name: string, schema: z.ZodType<Value>, given: unknown): Value {
  const result = schema.safeParse(given);
  if (result.success) return result.data;
  const problems = result.error.issues.map(
    ({ path, message }) => `Bad ${[name, ...path].join('.')}: ${message.replace(/\.?$/, '.')}`,
  );
  throw new TickbergError('usage', problems.join('\n'));
}
