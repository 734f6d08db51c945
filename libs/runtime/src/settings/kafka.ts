import * as z from 'zod';
import { httpUrl, secret, wholeNumber } from './types';

const partitionCount = wholeNumber(1, 10_000);

export const KAFKA_SETTINGS = z.strictObject({
  brokers: z.array(z.string().regex(/^\S+:\d+$/, 'expected host:port')).default([]),
  group: z.string().min(1).default('tickberg-bronze'),
  // These two apply only to a topic that we make. With no replication factor, the broker's default holds.
  partitions: z
    .strictObject({ binance: partitionCount.default(40), others: partitionCount.default(20) })
    .prefault({}),
  replication_factor: wholeNumber(1, 32).optional(),
  tls: z.boolean().default(false),
  sasl: z
    .strictObject({
      mechanism: z.enum(['plain', 'scram-sha-256', 'scram-sha-512']).default('plain'),
      username: z.string().min(1).optional(),
      password: secret.optional(),
    })
    .prefault({}),
  encoding: z.enum(['frames', 'avro']).default('frames'),
  schema_registry_url: httpUrl.optional(),
  // What Avro messages are marked with when no registry gives an id.
  schema_id: wholeNumber(0, 0x7fff_ffff).default(1),
  skip_lost: z.boolean().default(false),
});
