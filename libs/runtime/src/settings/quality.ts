import { amountOf, BOUNDED_COLUMNS, REJECTION_REASONS, RULE_SEVERITIES, WARNINGS } from '@tickberg/schema';
import * as z from 'zod';
import { amount, duration, exchange, MARKET_CHOICE, name, number, symbol } from './types';

const TAKEN_NAMES: readonly string[] = [...REJECTION_REASONS, ...WARNINGS, 'all'];

const bound = z
  .strictObject({
    name: name.refine((text) => !TAKEN_NAMES.includes(text), 'expected a name that no built-in rule has'),
    severity: z.enum(RULE_SEVERITIES).default('ERROR'),
    column: z.enum(BOUNDED_COLUMNS),
    min: amount.optional(),
    max: amount.optional(),
    ...MARKET_CHOICE,
  })
  .refine(({ min, max }) => min !== undefined || max !== undefined, 'expected a min, a max or both')
  .refine(({ min, max }) => min === undefined || max === undefined || amountOf(min) <= amountOf(max), {
    path: ['max'],
    error: 'expected at least min',
  });

export const QUALITY_SETTINGS = z.strictObject({
  clock_skew: duration.default('5m'),
  allowed_symbols: z.array(symbol).optional(),
  allowed_exchanges: z.array(exchange).optional(),
  late_after: duration.default('5m'),
  quote_tolerance_pct: number(0, 100).default(0.1),
  bounds: z
    .array(bound)
    .refine(
      (bounds) => new Set(bounds.map((each) => each.name)).size === bounds.length,
      'expected each name only once',
    )
    .default([]),
});
