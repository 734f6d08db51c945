import * as z from 'zod';
import { SECRET, wholeNumber } from './types';

export const API_SETTINGS = z.strictObject({
  key: z
    .string()
    .regex(/^[\x21-\x7e]{16,256}$/, 'expected 16 to 256 ASCII characters, with no space')
    .describe(SECRET)
    .optional(),
  hosts: z.array(z.string().min(1)).default([]),
  requests_per_second: wholeNumber(1, 1_000_000).default(1000),
  max_streams: wholeNumber(1, 10_000).default(100),
});
