import {
  AMOUNT,
  parseDuration,
  parseExchange,
  parseIsoTime,
  parseMarket,
  parsePositiveDecimal,
} from '@tickberg/schema';
import * as z from 'zod';

// The kinds of value that settings have.

export const duration = z
  .string({ error: 'expected a duration with a unit, such as 500ms, 5s or 7d' })
  .refine((text) => parseDuration(text) !== undefined, 'expected a duration such as 500ms, 5s or 7d');
export const interval = duration.refine((text) => {
  const micros = parseDuration(text) ?? 1e4;
  return micros >= 1e4 && micros <= 864e8;
}, 'expected a duration from 10ms to 1d');
export const symbol = z
  .string()
  .refine((text) => parseMarket(text) !== undefined, 'expected a symbol such as BTCUSDT or BTC/USD');
export const exchange = z
  .string()
  .refine((text) => parseExchange(text) !== undefined, 'expected a venue such as binance');
export const time = z
  .string()
  .refine((text) => parseIsoTime(text) !== undefined, 'expected an ISO 8601 time');

export const name = z.string().regex(/^[a-z_][a-z0-9_]*$/, 'expected lower-case letters, digits and _');

export function wholeNumber(min: number, max: number): z.ZodInt {
  const error = `expected a whole number from ${min} to ${max}`;
  return z.int({ error }).min(min, error).max(max, error);
}

export function number(min: number, max: number): z.ZodNumber {
  const error = `expected a number from ${min} to ${max}`;
  return z.number({ error }).min(min, error).max(max, error);
}

const AN_AMOUNT = 'expected a number above 0 and below 10^18, with at most 20 decimals';
/** In quotes, it keeps more digits than a number in YAML does. */
export const amount = z
  .union([z.number(), z.string()], { error: AN_AMOUNT })
  .refine((value) => typeof parsePositiveDecimal(String(value), AMOUNT) === 'bigint', {
    error: AN_AMOUNT,
    abort: true,
  });

/** The keys by which an entry of a list chooses markets. One that is left out allows any. */
export const MARKET_CHOICE = {
  exchange: exchange.optional(),
  symbol: symbol.optional(),
  quote: z.string().min(1).optional(),
};

export function url(protocol: RegExp, example: string): z.ZodURL {
  return z.url({ protocol, error: `expected a URL such as ${example}` });
}

export const httpUrl = url(/^https?$/, 'http://localhost:8080');

/** Marks a setting that `tickberg config` must not show. */
export const SECRET = 'secret';
export const secret = z.string().min(1).describe(SECRET);
