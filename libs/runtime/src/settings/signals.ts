import { SIGNALS_NAMESPACE } from '@tickberg/lakehouse';
import { amountOf, parseDuration, SEVERITIES, type Severity } from '@tickberg/schema';
import * as z from 'zod';
import { amount, httpUrl, MARKET_CHOICE, name, SECRET, secret } from './types';

type Levels = Partial<Record<Severity, number | string | undefined>>;

function mustRise(levels: Levels, context: z.RefinementCtx): void {
  const given = SEVERITIES.flatMap((severity) =>
    levels[severity] === undefined ? [] : { severity, limit: levels[severity] },
  );
  for (const [index, { severity, limit }] of given.entries()) {
    const below = given[Math.max(0, index - 1)];
    if (amountOf(limit) >= amountOf(below.limit)) continue;
    const message = `expected at least ${below.limit}, which is ${below.severity}, and not ${limit}`;
    context.addIssue({ code: 'custom', path: [severity], message });
  }
}

const ownLevels = z.strictObject({ medium: amount, high: amount.optional() });
const MAX_AGE = 'expected a duration such as 1h, or forever';
const maxAge = z
  .string({ error: MAX_AGE })
  .refine((text) => text === 'forever' || parseDuration(text) !== undefined, MAX_AGE);

export const SIGNALS_SETTINGS = z.strictObject({
  namespace: name.default(SIGNALS_NAMESPACE),
  whales: z
    .strictObject({
      medium: amount.default(100_000),
      high: amount.default(500_000),
      critical: amount.default(1_000_000),
    })
    .superRefine(mustRise)
    .prefault({}),
  volume: z
    .strictObject({ medium: amount.default(2.5), high: amount.default(3.5) })
    .superRefine(mustRise)
    .prefault({}),
  spreads: z
    .strictObject({
      medium: amount.default(0.5),
      high: amount.default(1),
      comparable_quotes: z.array(z.string().min(1)).default(['USD', 'USDT', 'USDC']),
    })
    .superRefine(mustRise)
    .prefault({}),
  markets: z
    .array(
      z.strictObject({
        ...MARKET_CHOICE,
        whales: ownLevels.extend({ critical: amount.optional() }).superRefine(mustRise).optional(),
        volume: ownLevels.superRefine(mustRise).optional(),
        spreads: ownLevels.superRefine(mustRise).optional(),
      }),
    )
    .default([]),
  webhook: z
    .strictObject({
      // Chat services put the key in the path.
      url: httpUrl.describe(SECRET).optional(),
      token: secret
        .regex(/^[!-~]+$/, 'expected printable ASCII without spaces')
        .describe(SECRET)
        .optional(),
      max_age: maxAge.default('1h'),
    })
    .prefault({}),
  dynamodb: z
    .strictObject({
      table: z
        .string()
        .regex(/^[\w.-]{3,255}$/, "expected a table's name, of 3 to 255 letters, digits and _.-")
        .optional(),
      max_age: maxAge.default('1d'),
    })
    .prefault({}),
});
