import { parseDuration, parseExchange, parseIsoTime, parseMarket } from '@tickberg/schema';
import * as z from 'zod';

const duration = z
  .string({ error: 'expected a duration with a unit, such as 500ms, 5s or 7d' })
  .refine((text) => parseDuration(text) !== undefined, 'expected a duration such as 500ms, 5s or 7d');
const trigger = duration.refine((text) => {
  const micros = parseDuration(text) ?? 1e4;
  return micros >= 1e4 && micros <= 864e8;
}, 'expected a duration from 10ms to 1d');
const symbol = z
  .string()
  .refine((text) => parseMarket(text) !== undefined, 'expected a symbol such as BTCUSDT or BTC/USD');
const exchange = z
  .string()
  .refine((text) => parseExchange(text) !== undefined, 'expected a venue such as binance');
const time = z.string().refine((text) => parseIsoTime(text) !== undefined, 'expected an ISO 8601 time');
const url = (protocol: RegExp, example: string): z.ZodURL =>
  z.url({ protocol, error: `expected a URL such as ${example}` });
const httpUrl = url(/^https?$/, 'http://localhost:8080');

const job = z.strictObject({ trigger: trigger.optional() }).prefault({});

const venue = z
  .strictObject({
    symbols: z.array(symbol).default([]),
    ws_urls: z
      .array(url(/^wss?$/, 'wss://host'))
      .min(1)
      .optional(),
    rest_url: httpUrl.optional(),
    archive_url: httpUrl.optional(),
  })
  .prefault({});

/** Every setting. Keys are as the file spells them. */
export const SETTINGS = z.strictObject({
  warehouse: z.string().min(1).default('./lakehouse'),
  namespace: z
    .string()
    .regex(/^[a-z_][a-z0-9_]*$/, 'expected lower-case letters, digits and _')
    .default('market_data'),
  trigger: trigger.default('5s'),
  jobs: z.strictObject({ bronze: job, silver: job, gold: job, ohlcv: job }).prefault({}),
  port: z.int().min(0).max(65_535).optional(),
  log_level: z.enum(['debug', 'info', 'warn', 'error']).default('info'),
  catalog: z
    .strictObject({ type: z.enum(['file', 'rest', 'glue']).default('file'), uri: httpUrl.optional() })
    .prefault({}),
  s3: z.strictObject({ endpoint: httpUrl.optional(), path_style: z.boolean().default(false) }).prefault({}),
  kafka: z
    .strictObject({ brokers: z.array(z.string().regex(/^\S+:\d+$/, 'expected host:port')).default([]) })
    .prefault({}),
  postgres: z
    .strictObject({ url: url(/^postgres(ql)?$/, 'postgres://localhost/tickberg').optional() })
    .prefault({}),
  trino: z.strictObject({ url: httpUrl.optional() }).prefault({}),
  exchanges: z.strictObject({ binance: venue, kraken: venue, coinbase: venue }).prefault({}),
  ingest: z
    .strictObject({
      stall_timeout: trigger.default('10s'),
      queue_megabytes: z.int().min(1).max(2048).default(64),
    })
    .prefault({}),
  repair: z
    .strictObject({
      max_gap: duration.default('1d'),
      attempts: z.int().min(1).max(20).default(5),
      retry_delay: trigger.default('2s'),
    })
    .prefault({}),
  backfill: duration.optional(),
  quality: z
    .strictObject({
      clock_skew: duration.default('5m'),
      allowed_symbols: z.array(symbol).optional(),
      allowed_exchanges: z.array(exchange).optional(),
    })
    .prefault({}),
  renumbered: z.array(z.strictObject({ exchange, symbol, from: time })).default([]),
});

export type Settings = z.infer<typeof SETTINGS>;
export type JobName = keyof Settings['jobs'];
