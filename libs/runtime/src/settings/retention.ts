import { MICROS_PER_DAY, parseDuration } from '@tickberg/schema';
import * as z from 'zod';
import { duration, wholeNumber } from './types';

const isDaysLong = (text: string): boolean => (parseDuration(text) ?? 0) >= MICROS_PER_DAY;
const EXPECTED = 'expected a duration of at least 1d';

function kept(byDefault: string): z.ZodDefault<z.ZodString> {
  const error = `${EXPECTED}, or forever`;
  return z
    .string({ error })
    .refine((text) => text === 'forever' || isDaysLong(text), error)
    .default(byDefault);
}

export const RETENTION_SETTINGS = z.strictObject({
  bronze: kept('7d'),
  silver: kept('30d'),
  dlq: kept('90d'),
  ohlcv_1m: kept('90d'),
  ohlcv_5m: kept('180d'),
  ohlcv_1h: kept('366d'),
  ohlcv_1d: kept('1096d'),
  signals: kept('366d'),
  /** Left out, each table keeps what its own property says. */
  snapshots: wholeNumber(1, 10_000).optional(),
  unreferenced_files: duration.default('1h'),
  /** Well past the deadline by which a writer has to commit its files. */
  orphans: duration.refine(isDaysLong, EXPECTED).default('3d'),
});
