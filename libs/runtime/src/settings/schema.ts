import { VENUE_KEYS, type VenueKey } from '@tickberg/schema';
import * as z from 'zod';
import { API_SETTINGS } from './api';
import { KAFKA_SETTINGS } from './kafka';
import { QUALITY_SETTINGS } from './quality';
import { RETENTION_SETTINGS } from './retention';
import { SIGNALS_SETTINGS } from './signals';
import {
  duration,
  exchange,
  httpUrl,
  interval,
  name,
  number,
  secret,
  symbol,
  time,
  url,
  wholeNumber,
} from './types';

const job = z.strictObject({ trigger: interval.optional() }).prefault({});

/** `loadSettings` checks it, so that node-cron loads only when there is one. */
const cron = z.string({ error: 'expected a cron expression, in quotes' }).optional();

const venue = z.strictObject({
  symbols: z.array(symbol).default([]),
  ws_urls: z
    .array(url(/^wss?$/, 'wss://host'))
    .min(1)
    .optional(),
  rest_url: httpUrl.optional(),
});
const venueWithArchive = venue.extend({ archive_url: httpUrl.optional() }).prefault({});

const venues = Object.fromEntries(
  VENUE_KEYS.map((key) => [key, key === 'binance' ? venueWithArchive : venue.prefault({})]),
) as Record<VenueKey, typeof venueWithArchive>;

/** Every setting. Keys are as the file spells them. */
const KEYS = z.strictObject({
  warehouse: z.string().min(1).default('./lakehouse'),
  namespace: name.default('market_data'),
  trigger: interval.default('5s'),
  jobs: z
    .strictObject({
      bronze: job,
      silver: job,
      gold: job,
      ohlcv: job,
      signals: job,
      maintenance: z.strictObject({ trigger: interval.default('1m') }).prefault({}),
    })
    .prefault({}),
  schedules: z
    .strictObject({
      ohlcv: z.strictObject({ '1m': cron, '5m': cron, '1h': cron, '1d': cron }).prefault({}),
      backfill: cron,
    })
    .prefault({}),
  host: z.string().min(1).default('127.0.0.1'),
  port: wholeNumber(0, 65_535).optional(),
  api: API_SETTINGS.prefault({}),
  stuck_after: interval.default('5m'),
  log_level: z.enum(['debug', 'info', 'warn', 'error']).default('info'),
  catalog: z
    .strictObject({
      type: z.enum(['file', 'rest', 'glue']).default('file'),
      uri: httpUrl.optional(),
      warehouse: z.string().min(1).optional(),
      token: secret.optional(),
      credential: secret.optional(),
      scope: z.string().min(1).optional(),
      token_url: httpUrl.optional(),
    })
    .prefault({}),
  s3: z
    .strictObject({
      endpoint: httpUrl.optional(),
      path_style: z.boolean().default(false),
      region: z.string().min(1).optional(),
    })
    .prefault({}),
  kafka: KAFKA_SETTINGS.prefault({}),
  kinesis: z
    .strictObject({
      stream: z
        .string()
        .regex(/^([\w.-]|\{exchange\}){1,128}$/, "expected a stream's name, such as trades-{exchange}")
        .optional(),
    })
    .prefault({}),
  cloudwatch: z.strictObject({ enabled: z.boolean().default(false) }).prefault({}),
  dlq: z.strictObject({ files: z.boolean().default(false) }).prefault({}),
  postgres: z
    .strictObject({ url: url(/^postgres(ql)?$/, 'postgres://localhost/tickberg').optional() })
    .prefault({}),
  trino: z
    .strictObject({
      url: httpUrl.optional(),
      catalog: z.string().min(1).default('iceberg'),
      user: z.string().min(1).default('tickberg'),
      password: secret.optional(),
    })
    .prefault({}),
  exchanges: z.strictObject(venues).prefault({}),
  ingest: z
    .strictObject({
      stall_timeout: interval.default('10s'),
      queue_megabytes: wholeNumber(1, 2048).default(64),
    })
    .prefault({}),
  repair: z
    .strictObject({
      max_gap: duration.default('1d'),
      attempts: wholeNumber(1, 20).default(5),
      retry_delay: interval.default('2s'),
    })
    .prefault({}),
  backfill: duration.optional(),
  quality: QUALITY_SETTINGS.prefault({}),
  signals: SIGNALS_SETTINGS.prefault({}),
  retention: RETENTION_SETTINGS.prefault({}),
  maintenance: z.strictObject({ file_megabytes: number(0.001, 1024).default(64) }).prefault({}),
  renumbered: z.array(z.strictObject({ exchange, symbol, from: time })).default([]),
});

/** With the rules that span keys. */
export const SETTINGS = KEYS.refine(
  ({ kafka, kinesis }) => kafka.brokers.length === 0 || kinesis.stream === undefined,
  {
    path: ['kinesis', 'stream'],
    error: 'expected this or kafka.brokers, and not both',
  },
).refine(
  ({ dlq, catalog, warehouse }) => !dlq.files || catalog.type === 'file' || /^s3[an]?:/.test(warehouse),
  {
    path: ['dlq', 'files'],
    error: 'the files go under the warehouse, so set warehouse to an s3:// prefix',
  },
);

export type Settings = z.infer<typeof SETTINGS>;
export type JobName = keyof Settings['jobs'];
