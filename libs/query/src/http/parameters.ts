import { messageOf } from '@tickberg/iceberg';
import { toDuration, toExchange, toSymbol, toTime } from '@tickberg/runtime';
import { didYouMean } from '@tickberg/schema';
import * as z from 'zod';
import { badParameter } from './refusal';

/** Times are exact in a number until the year 2255. */
const LATEST_MICROS = Date.UTC(2250, 0, 1) * 1000;

/** A parameter that is read as the flag of its name is. */
export function flag<Value>(
  parse: (text: string) => Value,
  description: string,
  ...examples: string[]
): z.ZodType<Value, string> {
  return z
    .string({ error: ({ input }) => (input === undefined ? 'It is required.' : 'Give it only once.') })
    .meta(examples.length === 0 ? { description } : { description, examples })
    .transform((text, context) => {
      try {
        return parse(text);
      } catch (error) {
        context.addIssue(messageOf(error));
        return z.NEVER;
      }
    });
}

export function choice<const Name extends string>(
  names: readonly Name[],
  description: string,
): z.ZodOptional<z.ZodType<Name, Name>> {
  return z
    .enum(names, { error: `Expected one of ${names.join(', ')}.` })
    .meta({ description })
    .optional();
}

function time(description: string, example: string): z.ZodOptional<z.ZodType<number, string>> {
  // The + of an offset arrives as a space when it was not escaped.
  const parse = (text: string): number => toTime(text.replace(/(:\d\d(?:\.\d+)?) (\d\d:?\d\d)$/, '$1+$2'));
  return flag((text) => Math.max(0, Math.min(parse(text), LATEST_MICROS)), description, example).optional();
}

export const SYMBOL = flag(toSymbol, "The market, in any venue's spelling.", 'BTCUSDT');
export const EXCHANGE = flag(toExchange, 'The venue.', 'binance');
export const TIMEFRAME = flag(toDuration, 'Any whole number of minutes: 1m, 30m, 4h, 1d, 1w.', '5m');
export const MARKETS = { symbol: SYMBOL.optional(), exchange: EXCHANGE.optional() };
export const RANGE = {
  from: time('ISO 8601, UTC unless it says otherwise, or a count since 1970.', '2024-01-01'),
  to: time('Up to, but not including, this time.', '2100-01-01T00:00:00Z'),
};

/** For Fastify, in place of its JSON Schema validator. */
export function validatorOf(schema: z.ZodObject): (given: unknown) => { value: unknown } | { error: Error } {
  return (given) => {
    const { data, error } = schema.safeParse(given);
    if (error === undefined) return { value: data };
    const unknown = error.issues.find((issue) => issue.code === 'unrecognized_keys')?.keys[0];
    if (unknown === undefined)
      return { error: badParameter(String(error.issues[0].path[0]), error.issues[0].message) };
    const [name, names] = [unknown.slice(0, 64), Object.keys(schema.shape)];
    const problem = `There is no such parameter.${didYouMean(name, names)} This route has ${names.join(', ')}.`;
    return { error: badParameter(name, problem) };
  };
}
