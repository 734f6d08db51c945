import * as z from 'zod';

export const KAFKA_SETTINGS = z.strictObject({
  brokers: z.array(z.string().regex(/^\S+:\d+$/, 'expected host:port')).default([]),
  skip_lost: z.boolean().default(false),
});
